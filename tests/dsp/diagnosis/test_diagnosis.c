/* Saying why nothing decodes. */
#include "dsp/diagnosis/diagnosis.h"
#include "tests/dsp/support.h"

static aw_diagnosis diagnose(capture *air, double claimed_rate_hz)
{
    add_silence(air, 1000);
    aw_add_noise(&air->random, air->samples, air->count, 0.05);
    aw_diagnoser *diagnoser =
        aw_diagnoser_create(&(aw_frontend_config){claimed_rate_hz, 0, 20, AW_CPU_AUTO});
    assert_non_null(diagnoser);
    const aw_diagnosis diagnosis = aw_diagnose(diagnoser, air->samples, air->count);
    aw_diagnoser_destroy(diagnoser);
    return diagnosis;
}

static capture one_frame(aw_arena *arena, double rate_hz, int width_mhz, double offset_hz)
{
    capture air = start_capture(arena, rate_hz);
    add_silence(&air, 1000);
    add_frame(&air, (aw_mode){.width_mhz = width_mhz, .mcs = 4},
              &(aw_conditions){.carrier_hz = offset_hz});
    return air;
}

static void sound_captures_and_noise_are_not_blamed(void **state)
{
    capture air = one_frame(*state, 20e6, 20, 0);
    assert_int_equal(diagnose(&air, 20e6).finding, AW_FOUND_FRAMES);
    air = start_capture(*state, 20e6);
    add_silence(&air, 50000);
    air.samples[20000] = 100;
    assert_int_equal(diagnose(&air, 20e6).finding, AW_FOUND_NOTHING);
}

static void swapped_parts_are_named(void **state)
{
    capture air = one_frame(*state, 20e6, 20, 0);
    for (size_t n = 0; n < air.count; n++)
        air.samples[n] = aw_complex(cimagf(air.samples[n]), crealf(air.samples[n]));
    assert_int_equal(diagnose(&air, 20e6).finding, AW_FOUND_SWAPPED);
}

static void a_wrong_rate_width_or_offset_is_named(void **state)
{
    capture air = one_frame(*state, 25e6, 20, 0);
    aw_diagnosis diagnosis = diagnose(&air, 20e6);
    assert_int_equal(diagnosis.finding, AW_FOUND_OTHER_RATE);
    assert_near(diagnosis.sample_rate_hz, 25e6, 0);
    assert_int_equal(diagnosis.width_mhz, 20);

    air = one_frame(*state, 20e6, 10, 0);
    assert_near(diagnose(&air, 20e6).sample_rate_hz, 40e6, 0);

    air = one_frame(*state, 100e6, 40, 0);
    diagnosis = diagnose(&air, 100e6);
    assert_int_equal(diagnosis.finding, AW_FOUND_WIDER);
    assert_int_equal(diagnosis.width_mhz, 40);

    air = one_frame(*state, 40e6, 20, -10e6);
    diagnosis = diagnose(&air, 40e6);
    assert_int_equal(diagnosis.finding, AW_FOUND_OFF_CENTRE);
    assert_near(diagnosis.offset_hz, -10e6, 0);
}

static void any_offset_is_measured(void **state)
{
    for (int step = -4; step <= 4; step++) {
        const double offset_hz = step * 2e6 + 700e3;
        capture air = one_frame(*state, 20e6, 20, 0);
        for (size_t n = 0; n < air.count; n++)
            air.samples[n] *= aw_phasor(2 * AW_PI * offset_hz / 20e6 * (double)n);
        const aw_diagnosis diagnosis = diagnose(&air, 20e6);
        assert_int_equal(diagnosis.finding, AW_FOUND_OFF_CENTRE);
        assert_near(diagnosis.offset_hz, offset_hz, 1);
    }
}

static void a_capture_too_short_for_a_preamble_gives_nothing(void **state)
{
    const capture air = one_frame(*state, 20e6, 20, 0);
    aw_diagnoser *diagnoser = aw_diagnoser_create(&(aw_frontend_config){20e6, 0, 20, AW_CPU_AUTO});
    assert_non_null(diagnoser);
    for (size_t count = 0; count < 300; count = 2 * count + 1)
        assert_int_equal(aw_diagnose(diagnoser, air.samples + 1000, count).finding,
                         AW_FOUND_NOTHING);
    aw_diagnoser_destroy(diagnoser);
}

static void dsss_is_named(void **state)
{
    const char *barker = "+-++-+++---";
    capture air = start_capture(*state, 22e6);
    for (int bit = 0; bit < 200; bit++) {
        const int sign = aw_random_bits(&air.random) & 1 ? 1 : -1;
        for (int n = 0; n < 22; n++, air.count++)
            air.samples[air.count] =
                (float)(barker[n / 2] == '+' ? sign : -sign) * aw_phasor(0.02 * (double)air.count);
    }
    assert_int_equal(diagnose(&air, 22e6).finding, AW_FOUND_DSSS);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        arena_test(sound_captures_and_noise_are_not_blamed),
        arena_test(swapped_parts_are_named),
        arena_test(a_wrong_rate_width_or_offset_is_named),
        arena_test(any_offset_is_measured),
        arena_test(a_capture_too_short_for_a_preamble_gives_nothing),
        arena_test(dsss_is_named),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
