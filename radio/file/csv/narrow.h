/* Turns UTF-16 and UTF-32 into a byte a character as they are read. Numbers need only ASCII, so any
 * other character becomes '?', unless it stands for a minus or a blank. */
#pragma once

#include "radio/file/buffer.h"

typedef struct {
    size_t unit_bytes;
    bool big_endian;
    size_t mark_bytes; /* of the byte-order mark */
} aw_text_units;

/* By the head of the input. */
aw_text_units aw_text_units_of(const aw_buffer *input);

/* `text` has room for `count` characters. */
void aw_narrow(aw_text_units units, const uint8_t *bytes, size_t count, char *text);

/* Replaces the input with its characters after the byte-order mark. UTF-8 is left as it is. */
bool aw_narrow_input(aw_buffer *input, aw_error *error);
