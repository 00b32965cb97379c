#include "radio/file/csv/narrow.h"

#include <stdlib.h>
#include <sys/param.h>

#include "radio/file/cursor.h"

enum { BYTE_ORDER_MARK = 0xFEFF, NO_BREAK_SPACE = 0xA0, MINUS_SIGN = 0x2212 };

aw_text_units aw_text_units_of(const aw_buffer *input)
{
    static const aw_text_units wide[] = {{4, false, 4}, {4, true, 4}, {2, false, 2}, {2, true, 2}};
    for (size_t i = 0; i < sizeof wide / sizeof *wide; i++) {
        aw_cursor cursor = {input->data, input->size, wide[i].big_endian, false};
        const uint64_t first = aw_take_unsigned(&cursor, wide[i].unit_bytes);
        if (first == BYTE_ORDER_MARK)
            return wide[i];
        if (first > 0 && first < 0x80) /* text starts with ASCII, which gives its width away */
            return (aw_text_units){wide[i].unit_bytes, wide[i].big_endian, 0};
    }
    const bool marked = input->size >= 3 && memcmp(input->data, "\xEF\xBB\xBF", 3) == 0;
    return (aw_text_units){.unit_bytes = 1, .mark_bytes = marked ? 3 : 0};
}

void aw_narrow(aw_text_units units, const uint8_t *bytes, size_t count, char *text)
{
    aw_cursor cursor = {bytes, count * units.unit_bytes, units.big_endian, false};
    for (size_t i = 0; i < count; i++) {
        const uint64_t unit = aw_take_unsigned(&cursor, units.unit_bytes);
        if (unit == MINUS_SIGN)
            text[i] = '-';
        else if (unit == NO_BREAK_SPACE)
            text[i] = ' ';
        else
            text[i] = (char)(unit < 0x80 ? unit : '?');
    }
}

typedef struct {
    aw_buffer wide;
    aw_text_units units;
} narrower;

static ssize_t read_narrow(void *state, void *buffer, size_t capacity, aw_error *error)
{
    narrower *self = state;
    const ssize_t held = aw_buffer_fill(&self->wide, self->units.unit_bytes, error);
    if (held < 0)
        return held;
    const size_t count = MIN(capacity, (size_t)held / self->units.unit_bytes);
    aw_narrow(self->units, self->wide.data, count, buffer);
    aw_buffer_drop(&self->wide, count * self->units.unit_bytes);
    return (ssize_t)count;
}

static bool seek_narrow(void *state, uint64_t position, aw_error *error)
{
    narrower *self = state;
    return aw_buffer_seek(&self->wide, self->units.mark_bytes + position * self->units.unit_bytes,
                          error);
}

static void close_narrow(void *state)
{
    narrower *self = state;
    aw_buffer_close(&self->wide);
    free(self);
}

bool aw_narrow_input(aw_buffer *input, aw_error *error)
{
    const aw_text_units units = aw_text_units_of(input);
    aw_buffer_drop(input, units.mark_bytes);
    if (units.unit_bytes == 1)
        return true;
    narrower *self = malloc(sizeof *self);
    if (!self)
        return aw_fail(error, "%s: out of memory", input->name);
    *self = (narrower){.wide = *input, .units = units};
    const aw_bytes narrow = {.state = self,
                             .read = read_narrow,
                             .seek = input->source.seek ? seek_narrow : NULL,
                             .close = close_narrow,
                             .length = -1};
    aw_buffer_start(input, narrow, self->wide.name);
    return true;
}
