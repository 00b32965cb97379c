#include "ipc/record/json.h"

#include <math.h>
#include <stdio.h>
#include <string.h>
#include <time.h>

static void append(aw_json *json, const char *text, size_t length)
{
    if (length > json->capacity - json->length) {
        json->overflowed = true;
        return;
    }
    memcpy(json->text + json->length, text, length);
    json->length += length;
}

static void append_text(aw_json *json, const char *text)
{
    append(json, text, strlen(text));
}

static void append_digits(aw_json *json, uint64_t value, int at_least)
{
    char digits[20];
    char *const end = digits + sizeof digits;
    char *start = end;
    do {
        *--start = (char)('0' + value % 10);
        value /= 10;
    } while (value > 0 || end - start < at_least);
    append(json, start, (size_t)(end - start));
}

static void begin_value(aw_json *json, const char *key)
{
    const int last = json->length > 0 ? json->text[json->length - 1] : '[';
    if (last != '{' && last != '[')
        append_text(json, ",");
    if (key) {
        append_text(json, "\"");
        append_text(json, key);
        append_text(json, "\":");
    }
}

void aw_json_open(aw_json *json, const char *key, char bracket)
{
    begin_value(json, key);
    append(json, &bracket, 1);
}

void aw_json_close(aw_json *json, char bracket)
{
    append(json, &bracket, 1);
}

void aw_json_null(aw_json *json, const char *key)
{
    begin_value(json, key);
    append_text(json, "null");
}

void aw_json_bool(aw_json *json, const char *key, bool value)
{
    begin_value(json, key);
    append_text(json, value ? "true" : "false");
}

void aw_json_count(aw_json *json, const char *key, uint64_t value)
{
    begin_value(json, key);
    append_digits(json, value, 1);
}

/* Writes units / scale, where scale is 10^decimals, without trailing zeros. */
static void append_fixed_point(aw_json *json, uint64_t units, uint64_t scale, int decimals)
{
    append_digits(json, units / scale, 1);
    uint64_t fraction = units % scale;
    if (fraction == 0)
        return;
    for (; fraction % 10 == 0; fraction /= 10)
        decimals--;
    append_text(json, ".");
    append_digits(json, fraction, decimals);
}

void aw_json_number(aw_json *json, const char *key, double value, int decimals)
{
    static const double scales[] = {1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9};
    if (!isfinite(value)) {
        aw_json_null(json, key);
        return;
    }
    begin_value(json, key);
    const double units = rint(fabs(value) * scales[decimals]);
    if (units >= 1e18) {
        char text[32];
        (void)snprintf(text, sizeof text, "%.15e", value);
        append_text(json, text);
        return;
    }
    if (value < 0 && units > 0)
        append_text(json, "-");
    append_fixed_point(json, (uint64_t)units, (uint64_t)scales[decimals], decimals);
}

void aw_json_string(aw_json *json, const char *key, const char *value)
{
    if (!value) {
        aw_json_null(json, key);
        return;
    }
    begin_value(json, key);
    append_text(json, "\"");
    for (; *value; value++) {
        const uint8_t byte = (uint8_t)*value;
        if (byte >= ' ' && byte != '"' && byte != '\\' && byte != 0x7f) {
            append(json, value, 1);
        } else {
            char escape[] = "\\u00xx";
            aw_hex(escape + 4, &byte, 1);
            append_text(json, escape);
        }
    }
    append_text(json, "\"");
}

void aw_json_time(aw_json *json, const char *key, int64_t time_ns)
{
    const int64_t second_ns = 1000000000;
    const int64_t fraction_ns = (time_ns % second_ns + second_ns) % second_ns;
    const time_t seconds = (time_t)(time_ns / second_ns - (time_ns % second_ns < 0));
    struct tm date;
    char text[32];
    gmtime_r(&seconds, &date);
    begin_value(json, key);
    append(json, text, strftime(text, sizeof text, "\"%Y-%m-%dT%H:%M:%S.", &date));
    append_digits(json, (uint64_t)fraction_ns / 1000, 6);
    append_text(json, "Z\"");
}

static char hex_digit(uint8_t value)
{
    return (char)(value + (value < 10 ? '0' : 'a' - 10));
}

char *aw_hex(char *text, const uint8_t *bytes, size_t count)
{
    /* Arithmetic in place of a table, so that the compiler can vectorise it. */
    for (size_t i = 0; i < count; i++) {
        const uint8_t byte = bytes[i];
        text[2 * i] = hex_digit(byte >> 4);
        text[2 * i + 1] = hex_digit(byte & 15);
    }
    return text + 2 * count;
}
