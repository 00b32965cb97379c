#include <stdlib.h>
#include <string.h>

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include "radio/text.h"

static void expect_text(const char *bytes, size_t length, const char *expected)
{
    aw_error error;
    char *text = aw_text_decode(bytes, length, "sample", &error);
    assert_non_null(text);
    assert_string_equal(text, expected);
    free(text);
}

#define EXPECT_TEXT(bytes, expected) expect_text(bytes, sizeof(bytes) - 1, expected)

static void every_encoding_reads_the_same(void **state)
{
    (void)state;
    const char *expected = "k=é\n";
    EXPECT_TEXT("k=é\n", expected);
    EXPECT_TEXT("\xEF\xBB\xBFk=é\r\n", expected);
    EXPECT_TEXT("k=é\r", expected);
    EXPECT_TEXT("\xFF\xFEk\0=\0\xE9\0\r\0\n\0", expected);
    EXPECT_TEXT("\xFE\xFF\0k\0=\0\xE9\0\n", expected);
    EXPECT_TEXT("k\0=\0\xE9\0\n\0", expected);
    EXPECT_TEXT("\0k\0=\0\xE9\0\n", expected);
    EXPECT_TEXT("\xFF\xFE\0\0k\0\0\0=\0\0\0\xE9\0\0\0\n\0\0\0", expected);
    EXPECT_TEXT("", "");
}

static void bytes_of_no_known_encoding_are_marked(void **state)
{
    (void)state;
    EXPECT_TEXT("B\xFCro", "B" AW_TEXT_REPLACEMENT "ro");
    EXPECT_TEXT("\xFF\xFEk\0\0\xD8", "k" AW_TEXT_REPLACEMENT);
    EXPECT_TEXT("\xFF\xFEk\0x", "k" AW_TEXT_REPLACEMENT);
}

static void what_is_not_text_is_refused_by_name(void **state)
{
    (void)state;
    aw_error error;
    assert_null(aw_text_decode("ab\0cd", 5, "sample", &error));
    assert_non_null(strstr(error.text, "sample: this is not a text file"));
    assert_null(aw_text_load("/dev/zero", &error));
    assert_non_null(strstr(error.text, "larger than the limit"));
    assert_null(aw_text_load("/", &error));
    assert_non_null(strstr(error.text, "cannot read /"));
}

static void numbers_take_exponents_multipliers_and_units(void **state)
{
    (void)state;
    const struct {
        const char *text;
        double value;
    } cases[] = {
        {"-3", -3},       {"+.5", 0.5},           {"20e6", 20e6},           {"5.18G", 5180e6},
        {"4.1g", 4100e6}, {" 5180 MHz ", 5180e6}, {"30.72 MS/s", 30720000}, {"-451k", -451e3},
        {"2E1msps", 20e6}};
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        double value = 0;
        assert_true(aw_text_number(cases[i].text, &value));
        assert_true(value == cases[i].value);
    }
}

static void other_text_is_no_number(void **state)
{
    (void)state;
    const char *const cases[] = {"",       " ",    "M",   "nan", "inf", "0x10", "1e999",
                                 "1e308G", "20MM", "2,5", "1 2", "20e", "100ms"};
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        double value = 7;
        assert_false(aw_text_number(cases[i], &value));
        assert_true(value == 7);
    }
}

static void sizes_and_durations_take_their_units(void **state)
{
    (void)state;
    const struct {
        bool (*read)(const char *text, double *value);
        const char *text;
        double value; /* zero if it must be refused */
    } cases[] = {
        {aw_text_size, "4096", 4096},
        {aw_text_size, "100MB", 1e8},
        {aw_text_size, "100 mb", 1e8},
        {aw_text_size, "1G", 1e9},
        {aw_text_size, "4.1GB", 41e8},
        {aw_text_size, "2T", 2e12},
        {aw_text_size, "1.5KiB", 1536},
        {aw_text_size, "1Mi", 1048576},
        {aw_text_size, "9 bytes", 9},
        {aw_text_size, "1Mbit", 0},
        {aw_text_size, "1iB", 0},
        {aw_text_size, "1,5G", 0},
        {aw_text_size, "1h", 0},
        {aw_text_size, "MB", 0},
        {aw_text_duration, "5s", 5},
        {aw_text_duration, "250 ms", 0.25},
        {aw_text_duration, "16µs", 16e-6},
        {aw_text_duration, "10m", 600},
        {aw_text_duration, "1H", 3600},
        {aw_text_duration, "1h 30min", 5400},
        {aw_text_duration, "1.5 days", 129600},
        {aw_text_duration, "2w", 1209600},
        {aw_text_duration, "1h30", 0},
        {aw_text_duration, "1h-5m", 0},
        {aw_text_duration, "5s1h", 0},
        {aw_text_duration, "1 month", 0},
        {aw_text_duration, "1e308w", 0},
        {aw_text_duration, "", 0},
    };
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        double value = 0;
        if (cases[i].read(cases[i].text, &value) != (cases[i].value != 0) ||
            value != cases[i].value)
            fail_msg("'%s' gave %g", cases[i].text, value);
    }
}

static void control_codes_do_not_reach_a_terminal(void **state)
{
    (void)state;
    char text[] = "é\x1B[2J\n\xC2\x9Bz";
    aw_text_make_printable(text);
    assert_string_equal(text, "é?[2J???z");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_encoding_reads_the_same),
        cmocka_unit_test(bytes_of_no_known_encoding_are_marked),
        cmocka_unit_test(what_is_not_text_is_refused_by_name),
        cmocka_unit_test(numbers_take_exponents_multipliers_and_units),
        cmocka_unit_test(other_text_is_no_number),
        cmocka_unit_test(sizes_and_durations_take_their_units),
        cmocka_unit_test(control_codes_do_not_reach_a_terminal),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
