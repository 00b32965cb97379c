#include <string.h>

#include "daemon/advice/gain.h"
#include "daemon/pipeline/levels.h"
#include "dsp/sim/random.h"
#include "tests/testing.h"

enum { BLOCK = 4096, FRAME = 4880, GAP = 320 };

/* Noise with louder noise for frames, 16 µs apart, through an 8-bit converter if `rounded`. */
static aw_levels measure(double noise_dbfs, double frame_dbfs, bool rounded)
{
    static aw_level_meter meter;
    static aw_cf block[BLOCK];
    memset(&meter, 0, sizeof meter);
    const aw_kernels kernels = aw_kernels_for(AW_CPU_AUTO);
    aw_random random = aw_random_seeded(1, 0);
    for (size_t position = 0; position < 1000000; position += BLOCK) {
        for (size_t i = 0; i < BLOCK; i++) {
            const double dbfs = (position + i) % (FRAME + GAP) < GAP ? noise_dbfs : frame_dbfs;
            block[i] = 0;
            aw_add_noise(&random, &block[i], 1, aw_from_db(dbfs));
            if (rounded)
                block[i] = aw_complex(fmaxf(-128, fminf(rintf(128 * crealf(block[i])), 127)) / 128,
                                      fmaxf(-128, fminf(rintf(128 * cimagf(block[i])), 127)) / 128);
        }
        aw_level_meter_add(&meter, &kernels, block, BLOCK, block, BLOCK);
    }
    const aw_levels levels = aw_level_meter_take(&meter);
    assert_true(isnan(aw_level_meter_take(&meter).clipped));
    return levels;
}

static const char *advice(double noise_dbfs, double frame_dbfs, bool rounded)
{
    const aw_levels levels = measure(noise_dbfs, frame_dbfs, rounded);
    const aw_counters counters = {.frames.failed = frame_dbfs > noise_dbfs ? 100 : 0};
    const char *key = aw_advise_gain(&levels, &counters).key;
    return key ? key : "none";
}

static void the_noise_floor_is_found_on_quiet_and_busy_channels(void **state)
{
    (void)state;
    assert_float_equal(measure(-47, -47, false).noise_dbfs, -47, 0.3);
    const aw_levels busy = measure(-47, -20, false);
    assert_float_equal(busy.noise_dbfs, -47, 0.3);
    assert_float_equal(busy.peak_dbfs, -19, 1);
    assert_true(isnan(measure(-INFINITY, -20, false).noise_dbfs));
}

static void the_gain_is_judged_by_the_converter(void **state)
{
    (void)state;
    assert_string_equal(advice(-35, -15, true), "none");
    assert_string_equal(advice(-35, -35, true), "none");
    assert_string_equal(advice(-25, -2, true), "lower");
    assert_string_equal(advice(-55, -32, true), "raise");
    assert_string_equal(advice(-48, -48, true), "raise");
    assert_string_equal(advice(-90, -70, false), "none");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_noise_floor_is_found_on_quiet_and_busy_channels),
        cmocka_unit_test(the_gain_is_judged_by_the_converter),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
