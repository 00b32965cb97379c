/* Writes JSON straight into a buffer. Building a Jansson tree for each frame would cost several
 * times what the rest of the output stage does. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef struct {
    char *text; /* not terminated */
    size_t capacity;
    size_t length;
    bool overflowed; /* something did not fit, so the text is unusable */
} aw_json;

/* `key` needs no escaping. It is NULL at the top level and inside an array. */

/* `bracket` is '{' or '[' to open, and '}' or ']' to close. */
void aw_json_open(aw_json *json, const char *key, char bracket);
void aw_json_close(aw_json *json, char bracket);

void aw_json_null(aw_json *json, const char *key);
void aw_json_bool(aw_json *json, const char *key, bool value);
void aw_json_count(aw_json *json, const char *key, uint64_t value);

/* Rounded to `decimals` places, nine at most. NaN and infinities are written as null. */
void aw_json_number(aw_json *json, const char *key, double value, int decimals);

/* `value` is valid UTF-8, or NULL for null. */
void aw_json_string(aw_json *json, const char *key, const char *value);

/* As in "2026-12-20T10:15:02.123456Z". */
void aw_json_time(aw_json *json, const char *key, int64_t time_ns);

/* Writes two lower-case digits for each byte, and returns their end. */
char *aw_hex(char *text, const uint8_t *bytes, size_t count);
