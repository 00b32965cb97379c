#include <math.h>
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
    const aw_block block = {count, true, llround(1e9 * (double)first / rate_hz), 0};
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
        aw_continuity_follow(&continuity, &(aw_block){100, true, times_ns[i], 0}, &notices);
    assert_int_equal(continuity.lost_samples, 0);
    assert_int_equal(notices.count, 1);
}

static aw_notices deliver_for_a_minute(double delivered_hz)
{
    aw_continuity continuity = {.sample_rate_hz = 20e6};
    aw_notices notices = {0};
    for (int i = 0; i * 524288.0 < 60 * delivered_hz; i++) {
        const aw_block block = {.count = 524288,
                                .arrival_s = i * 524288.0 / delivered_hz + 0.02 * (i % 2)};
        aw_continuity_follow(&continuity, &block, &notices);
    }
    return notices;
}

static void a_slow_link_is_told_once(void **state)
{
    (void)state;
    assert_int_equal(deliver_for_a_minute(20e6).count, 0);
    const aw_notices notices = deliver_for_a_minute(6e6);
    assert_int_equal(notices.count, 1);
    assert_non_null(strstr(notices.lines[0].text, "of its 20 MS/s"));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(timestamps_count_each_lost_sample_and_no_other),
        cmocka_unit_test(a_clock_that_is_set_is_no_loss),
        cmocka_unit_test(a_slow_link_is_told_once),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
