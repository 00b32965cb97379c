#include <string.h>

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include "radio/channel.h"

typedef struct {
    const char *name;
    int width_mhz;
    int centre_mhz; /* zero if there is no such channel */
} channel;

static void expect_channels(const channel *cases, size_t count)
{
    for (const channel *expected = cases; expected < cases + count; expected++) {
        aw_error error;
        double frequency_hz = 0;
        if (!aw_channel_frequency(expected->name, expected->width_mhz, &frequency_hz, &error))
            assert_non_null(strstr(error.text, "--frequency"));
        if (frequency_hz != 1e6 * expected->centre_mhz)
            fail_msg("channel %s is at %g", expected->name, frequency_hz);
    }
}

static void numbers_name_channels_in_every_band(void **state)
{
    (void)state;
    const channel cases[] = {{"1", 20, 2412},   {"13", 20, 2472},    {"14", 20, 2484},
                             {"36", 20, 5180},  {"144", 20, 5720},   {"165", 20, 5825},
                             {"172", 10, 5860}, {"184", 10, 5920},   {"6g1", 20, 5955},
                             {"6G2", 20, 5935}, {"6g149", 20, 6695}, {"37", 20, 6135},
                             {"233", 20, 7115}};
    expect_channels(cases, sizeof cases / sizeof *cases);
}

static void a_wide_channel_goes_by_any_of_its_numbers(void **state)
{
    (void)state;
    const channel cases[] = {{"36", 40, 5190},  {"38", 40, 5190},   {"48", 80, 5210},
                             {"42", 80, 5210},  {"64", 160, 5250},  {"144", 80, 5690},
                             {"149", 80, 5775}, {"177", 160, 5815}, {"6g1", 160, 6025},
                             {"37", 80, 6145},  {"3", 40, 2422},    {"144", 160, 0},
                             {"42", 40, 0},     {"6g233", 40, 0}};
    expect_channels(cases, sizeof cases / sizeof *cases);
}

static void other_names_are_refused(void **state)
{
    (void)state;
    const channel cases[] = {{"0", 20, 0},   {"15", 20, 0},  {"-1", 20, 0},
                             {"35", 20, 0},  {"234", 20, 0}, {"6g", 20, 0},
                             {"6g4", 20, 0}, {"36x", 20, 0}, {"99999999999999999999", 20, 0}};
    expect_channels(cases, sizeof cases / sizeof *cases);
}

static void lists_keep_their_order_and_have_a_limit(void **state)
{
    (void)state;
    aw_error error;
    aw_channel_list list;
    assert_true(aw_channel_list_parse("11, 1 6g5,", 20, &list, &error));
    assert_int_equal(list.count, 3);
    assert_memory_equal(list.frequencies_hz, ((double[]){2462e6, 2412e6, 5975e6}),
                        3 * sizeof(double));
    assert_false(aw_channel_list_parse(",", 20, &list, &error));
    assert_false(aw_channel_list_parse("1,15", 20, &list, &error));

    char names[2 * AW_MAX_SCAN_CHANNELS + 2] = "";
    for (size_t i = 0; i + 1 < sizeof names; i++)
        names[i] = i % 2 ? ',' : '1';
    assert_false(aw_channel_list_parse(names, 20, &list, &error));
    assert_true(aw_channel_list_parse(names + 2, 20, &list, &error));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(numbers_name_channels_in_every_band),
        cmocka_unit_test(a_wide_channel_goes_by_any_of_its_numbers),
        cmocka_unit_test(other_names_are_refused),
        cmocka_unit_test(lists_keep_their_order_and_have_a_limit),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
