#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include "radio/simulated/air.h"

enum { FRAME_COUNT = 3, MAX_SAMPLES = 16384 };

static const aw_traffic traffic = {
    .mode = {.width_mhz = 20, .mcs = 7}, .mpdu_length = 100, .mpdu_count = 1};

typedef struct {
    aw_cf samples[MAX_SAMPLES];
    size_t count;
    aw_air_frame frames[FRAME_COUNT];
} capture;

static void drain(aw_air *air, size_t block, capture *into)
{
    for (size_t count = 1; count > 0; into->count += count) {
        assert_true(into->count + block <= MAX_SAMPLES);
        count = aw_air_read(air, into->samples + into->count, block);
    }
}

static void record(aw_air_config config, double gap_s, size_t block, capture *into)
{
    config.width_mhz = 20;
    config.sample_rate_hz = 25e6;
    aw_air *air = aw_air_create(&config);
    assert_non_null(air);
    into->count = 0;
    for (size_t i = 0; i < FRAME_COUNT; i++) {
        assert_true(aw_air_send(air, gap_s, &traffic, &(aw_conditions){0}, &into->frames[i]));
        drain(air, block, into);
    }
    aw_air_finish(air, gap_s);
    drain(air, block, into);
    aw_air_destroy(air);
}

static double mean_power(const aw_cf *samples, size_t count)
{
    double sum = 0;
    for (size_t n = 0; n < count; n++)
        sum += aw_power(samples[n]);
    return sum / (double)count;
}

static void frames_lie_where_the_truth_says(void **state)
{
    (void)state;
    static capture got;
    record((aw_air_config){0}, 40e-6, 4096, &got);
    /* 20 µs of preamble and four symbols make 900 samples, and a gap is 1000. */
    assert_int_equal(got.count, FRAME_COUNT * 1900 + 1000);
    for (size_t i = 0; i < FRAME_COUNT; i++) {
        assert_int_equal(got.frames[i].start, 1000 + 1900 * i);
        assert_float_equal(mean_power(got.samples + got.frames[i].start, 900), 1, 0.1);
        assert_true(mean_power(got.samples + got.frames[i].start - 600, 200) == 0);
    }
}

static void touching_frames_keep_their_overlapping_edges(void **state)
{
    (void)state;
    static capture apart, touching;
    record((aw_air_config){0}, 40e-6, 4096, &apart);
    record((aw_air_config){0}, 0, 7, &touching);
    assert_int_equal(touching.count, FRAME_COUNT * 900);
    for (int n = -400; n < 400; n++) {
        const aw_cf sum = apart.samples[1900 + n] + apart.samples[2900 + n];
        assert_true(cabsf(touching.samples[900 + n] - sum) < 1e-6f);
    }
}

static void noise_has_its_power_and_leaves_the_frames_alone(void **state)
{
    (void)state;
    static capture clean, noisy;
    record((aw_air_config){.seed = 5}, 40e-6, 4096, &clean);
    for (int recycled = 0; recycled < 2; recycled++) {
        const double power = aw_air_noise_power(20, 20, 25e6);
        record((aw_air_config){.seed = 5, .noise_power = power, .recycle_noise = recycled}, 40e-6,
               3000, &noisy);
        for (size_t n = 0; n < noisy.count; n++)
            noisy.samples[n] -= clean.samples[n];
        assert_float_equal(mean_power(noisy.samples, noisy.count), 0.0125, 0.0006);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(frames_lie_where_the_truth_says),
        cmocka_unit_test(touching_frames_keep_their_overlapping_edges),
        cmocka_unit_test(noise_has_its_power_and_leaves_the_frames_alone),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
