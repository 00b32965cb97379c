#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include "radio/samples.h"

static void known_bytes_have_known_values(void **state)
{
    (void)state;
    const struct {
        const char *name;
        uint8_t bytes[8];
        float i, q;
    } cases[] = {
        {"cs8", {0x80, 0x40}, -1, 0.5f},
        {"CU8", {0, 128}, -127.5f / 128, 0.5f / 128},
        {"sc16", {0x00, 0x80, 0x00, 0x20}, -1, 0.25f},
        {"ci16_be", {0x80, 0x00, 0x20, 0x00}, -1, 0.25f},
        {"cfile", {0, 0, 0x80, 0x3F, 0, 0, 0, 0xBF}, 1, -0.5f},
        {"cf32_be", {0x3F, 0x80, 0, 0, 0xBF, 0, 0, 0}, 1, -0.5f},
    };
    for (size_t n = 0; n < sizeof cases / sizeof *cases; n++) {
        aw_sample_format format;
        assert_true(aw_sample_format_parse(cases[n].name, &format));
        aw_cf sample = 0;
        double stored = 0;
        assert_int_equal(
            aw_samples_encode(format, &(aw_cf){aw_complex(cases[n].i, cases[n].q)}, 1, &stored), 0);
        assert_memory_equal(&stored, cases[n].bytes, aw_sample_bytes(format));
        aw_samples_decode(format, &stored, 1, &sample);
        assert_true(crealf(sample) == cases[n].i && cimagf(sample) == cases[n].q);
    }
}

static void integers_clip_instead_of_wrapping(void **state)
{
    (void)state;
    for (aw_sample_type type = AW_SAMPLE_S32; type < AW_SAMPLE_TYPE_COUNT; type++) {
        const aw_sample_format format = {.type = type};
        aw_cf samples[] = {aw_complex(3, -3), aw_complex(0.5f, -0.5f)};
        double stored[2];
        assert_int_equal(aw_samples_encode(format, samples, 2, stored), 1);
        aw_samples_decode(format, stored, 2, samples);
        assert_true(cabsf(samples[0] - aw_complex(1, -1)) < 0.01f);
        assert_true(cabsf(samples[1] - aw_complex(0.5f, -0.5f)) < 0.01f);
    }
}

static void a_radios_own_full_scale_becomes_one(void **state)
{
    (void)state;
    int16_t stored[] = {-2048, 1024};
    aw_cf sample = 0;
    aw_samples_decode((aw_sample_format){.type = AW_SAMPLE_S16, .full_scale = 2048}, stored, 1,
                      &sample);
    assert_true(sample == aw_complex(-1, 0.5f));
}

static void names_that_say_nothing_certain_are_refused(void **state)
{
    (void)state;
    const char *const paths[] = {"a.iq",      "a.raw",  "cf32",     "a.cs1",
                                 "a.cs16_xe", "a.cs12", "a.cf32/b", "a."};
    aw_sample_format format;
    for (size_t i = 0; i < sizeof paths / sizeof *paths; i++)
        assert_false(aw_sample_format_of_path(paths[i], &format));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(known_bytes_have_known_values),
        cmocka_unit_test(integers_clip_instead_of_wrapping),
        cmocka_unit_test(a_radios_own_full_scale_becomes_one),
        cmocka_unit_test(names_that_say_nothing_certain_are_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
