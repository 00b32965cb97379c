#include <math.h>
#include <stdlib.h>
#include <string.h>

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include "radio/soapy/continuity.h"

/* A sample lasts no whole number of nanoseconds at this rate. */
static const double rate_hz = 30.72e6;

static void follow(aw_continuity *continuity, uint64_t first, size_t count, aw_notices *notices)
{
    const aw_block block = {
        .count = count, .has_time = true, .time_ns = llround(1e9 * (double)first / rate_hz)};
    aw_continuity_follow(continuity, &block, notices);
}

static void timestamps_count_each_lost_sample_and_no_other(void **state)
{
    (void)state;
    aw_continuity continuity = {.sample_rate_hz = rate_hz};
    aw_notices notices = {0};
    uint64_t next = (1ULL << 32) - 500000;
    for (int i = 0; i < 1000; i++, next += 1021)
        follow(&continuity, next, 1021, &notices);
    aw_continuity_follow(&continuity, &(aw_block){.count = 300}, &notices); /* has no time */
    follow(&continuity, next + 300, 100, &notices);
    assert_int_equal(continuity.lost_samples, 0);
    follow(&continuity, next + 401, 100, &notices);
    assert_int_equal(continuity.lost_samples, 1);
    follow(&continuity, next + 501 + (1ULL << 33), 100, &notices);
    assert_int_equal(continuity.lost_samples, 1 + (1ULL << 33));
    assert_int_equal(notices.count, 0);
}

static void a_clock_that_is_set_is_no_loss(void **state)
{
    (void)state;
    aw_continuity continuity = {.sample_rate_hz = rate_hz};
    aw_notices notices = {0};
    const int64_t times_ns[] = {5000000000, 0, 1700000000000000000, INT64_MIN, INT64_MAX};
    for (size_t i = 0; i < sizeof times_ns / sizeof *times_ns; i++)
        aw_continuity_follow(&continuity,
                             &(aw_block){.count = 100, .has_time = true, .time_ns = times_ns[i]},
                             &notices);
    assert_int_equal(continuity.lost_samples, 0);
    assert_int_equal(notices.count, 1);
}

/* A radio at 20 MS/s without timestamps, and the host that reads it. */
typedef struct {
    size_t transfer;
    double drop_share;
    double ppm;
    bool reports_drops;
    double jitter_s; /* the reader wakes up to this late */
    double stall_s;  /* every seventh second it stalls this long, and then catches up slowly */
} conditions;

typedef struct {
    double estimated_share;
    aw_notices notices;
} findings;

static findings receive_for_a_minute(conditions given)
{
    aw_continuity continuity = {.sample_rate_hz = 20e6};
    findings found = {0};
    unsigned short seed[3] = {1, 2, 3};
    const double transfer_s = (double)given.transfer / (20e6 * (1 + 1e-6 * given.ppm));
    const double start_s = 1e6;
    double now_s = start_s, stall_at_s = start_s + 3, dropped = 0;
    for (int i = 1; i * transfer_s < 60; i++) {
        if (dropped + 1 <= given.drop_share * i) {
            dropped++;
            continuity.overflow = given.reports_drops;
            continue;
        }
        if (now_s > stall_at_s) {
            now_s += given.stall_s;
            stall_at_s += 7;
        }
        const double due_s = start_s + i * transfer_s;
        const bool was_ready = now_s >= due_s;
        now_s = was_ready ? now_s + 0.6 * transfer_s : due_s + given.jitter_s * erand48(seed);
        const aw_block block = {
            .count = given.transfer, .arrival_s = now_s, .was_ready = was_ready};
        aw_continuity_follow(&continuity, &block, &found.notices);
        continuity.overflow = false;
    }
    found.estimated_share = (double)continuity.estimated_samples / (60 * 20e6);
    return found;
}

static const size_t transfers[] = {1020, 131072, 524288};

static void silent_losses_are_counted_and_told_once_from_one_percent(void **state)
{
    (void)state;
    static const double shares[] = {0.001, 0.003, 0.007, 0.01, 0.04, 0.7};
    for (size_t t = 0; t < sizeof transfers / sizeof *transfers; t++) {
        for (size_t s = 0; s < sizeof shares / sizeof *shares; s++) {
            const findings found = receive_for_a_minute(
                (conditions){.transfer = transfers[t], .drop_share = shares[s], .jitter_s = 2e-3});
            assert_true(found.estimated_share <= shares[s]);
            assert_true(found.estimated_share > 0.95 * shares[s] - 0.0015);
            assert_int_equal(found.notices.count, shares[s] >= 0.01);
        }
    }
}

static void a_busy_host_and_a_clock_that_is_off_are_no_loss(void **state)
{
    (void)state;
    for (size_t t = 0; t < sizeof transfers / sizeof *transfers; t++) {
        for (int ppm = -400; ppm <= 400; ppm += 100) {
            const findings found = receive_for_a_minute((conditions){
                .transfer = transfers[t], .ppm = ppm, .jitter_s = 0.05, .stall_s = 1.8});
            assert_true(found.estimated_share == 0);
            assert_int_equal(found.notices.count, 0);
        }
    }
}

static void a_loss_that_the_radio_reports_is_not_counted_again(void **state)
{
    (void)state;
    conditions given = {.transfer = 131072, .drop_share = 0.04, .reports_drops = true};
    findings found = receive_for_a_minute(given);
    assert_true(found.estimated_share == 0 && found.notices.count == 0);
    given.drop_share = 0.7;
    found = receive_for_a_minute(given);
    assert_true(found.estimated_share == 0 && found.notices.count == 1);
    assert_non_null(strstr(found.notices.lines[0].text, "of its 20 MS/s"));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(timestamps_count_each_lost_sample_and_no_other),
        cmocka_unit_test(a_clock_that_is_set_is_no_loss),
        cmocka_unit_test(silent_losses_are_counted_and_told_once_from_one_percent),
        cmocka_unit_test(a_busy_host_and_a_clock_that_is_off_are_no_loss),
        cmocka_unit_test(a_loss_that_the_radio_reports_is_not_counted_again),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
