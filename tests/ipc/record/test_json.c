#include <jansson.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "ipc/record/record.h"
#include "tests/testing.h"

static char buffer[256];

static aw_json fresh(void)
{
    memset(buffer, 0, sizeof buffer);
    return (aw_json){.text = buffer, .capacity = sizeof buffer - 1};
}

static const char *number(double value, int decimals)
{
    aw_json json = fresh();
    aw_json_number(&json, NULL, value, decimals);
    return buffer;
}

static const char *time_of(int64_t time_ns)
{
    aw_json json = fresh();
    aw_json_time(&json, NULL, time_ns);
    return buffer;
}

static void numbers_are_short_and_never_nan(void **state)
{
    (void)state;
    assert_string_equal(number(78, 2), "78");
    assert_string_equal(number(-0.0610004, 6), "-0.061");
    assert_string_equal(number(9.9996, 3), "10");
    assert_string_equal(number(-0.001, 2), "0");
    assert_string_equal(number(5.18e9, 0), "5180000000");
    assert_string_equal(number(NAN, 2), "null");
    assert_string_equal(number(-INFINITY, 2), "null");
}

static void numbers_of_any_size_read_back(void **state)
{
    (void)state;
    unsigned short seed[3] = {1, 2, 3};
    for (int i = 0; i < 20000; i++) {
        const double value = (erand48(seed) - 0.5) * pow(10, 50 * erand48(seed) - 12);
        const int decimals = i % 10;
        json_t *parsed = json_loads(number(value, decimals), JSON_DECODE_ANY, NULL);
        assert_true(json_is_number(parsed));
        assert_true(fabs(json_number_value(parsed) - value) <=
                    0.5 * pow(10, -decimals) + 1e-15 * fabs(value));
        json_decref(parsed);
    }
}

static void times_are_utc_to_the_microsecond(void **state)
{
    (void)state;
    assert_string_equal(time_of(1797761702000456999), "\"2026-12-20T10:15:02.000456Z\"");
    assert_string_equal(time_of(-1000), "\"1969-12-31T23:59:59.999999Z\"");
}

static void text_stays_text(void **state)
{
    (void)state;
    const char *text = "\"roof\"\\\n\x1b[2J\x7f caf\xc3\xa9";
    aw_json json = fresh();
    aw_json_string(&json, NULL, text);
    assert_null(strpbrk(buffer, "\n\x1b\x7f"));
    json_t *parsed = json_loads(buffer, JSON_DECODE_ANY, NULL);
    assert_string_equal(json_string_value(parsed), text);
    json_decref(parsed);
}

static void a_full_buffer_is_not_overrun(void **state)
{
    (void)state;
    aw_json json = fresh();
    json.capacity = 8;
    aw_json_count(&json, "sample", UINT64_MAX);
    assert_true(json.overflowed);
    assert_int_equal(buffer[8], 0);
}

static void a_line_carries_the_psdu_in_hexadecimal(void **state)
{
    (void)state;
    aw_record record = {.json = "{\"a\":1}", .json_length = 7};
    fresh();
    aw_record_write_line(&record, buffer);
    assert_string_equal(buffer, "{\"a\":1}\n");
    assert_int_equal(aw_record_line_length(&record), strlen(buffer));

    record.psdu = (const uint8_t[]){0x09, 0xaf, 0xf0};
    record.psdu_length = 3;
    aw_record_write_line(&record, buffer);
    assert_string_equal(buffer, "{\"a\":1,\"psdu\":\"09aff0\"}\n");
    assert_int_equal(aw_record_line_length(&record), strlen(buffer));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(numbers_are_short_and_never_nan),
        cmocka_unit_test(numbers_of_any_size_read_back),
        cmocka_unit_test(times_are_utc_to_the_microsecond),
        cmocka_unit_test(text_stays_text),
        cmocka_unit_test(a_full_buffer_is_not_overrun),
        cmocka_unit_test(a_line_carries_the_psdu_in_hexadecimal),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
