/* Takes binary fields from memory. Once it runs out, every field is zero and `overrun` is set, so
 * a parser need check only at its end and in its loops. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

typedef struct {
    const uint8_t *data;
    size_t size;
    bool big_endian;
    bool overrun;
} aw_cursor;

/* Returns where the bytes are, or NULL if there are not so many. */
static inline const uint8_t *aw_take_bytes(aw_cursor *cursor, uint64_t count)
{
    cursor->overrun |= count > cursor->size;
    if (cursor->overrun)
        return NULL;
    const uint8_t *bytes = cursor->data;
    cursor->data += count;
    cursor->size -= count;
    return bytes;
}

/* Of eight bytes at most. */
static inline uint64_t aw_take_unsigned(aw_cursor *cursor, size_t count)
{
    const uint8_t *bytes = aw_take_bytes(cursor, count);
    uint64_t value = 0;
    for (size_t i = 0; bytes && i < count; i++)
        value = value << 8 | bytes[cursor->big_endian ? i : count - 1 - i];
    return value;
}

/* Of four bytes or eight. */
static inline double aw_take_float(aw_cursor *cursor, size_t count)
{
    const uint64_t bits = aw_take_unsigned(cursor, count);
    const union {
        uint32_t bits;
        float value;
    } narrow = {.bits = (uint32_t)bits};
    const union {
        uint64_t bits;
        double value;
    } wide = {.bits = bits};
    return count == 4 ? narrow.value : wide.value;
}

/* Takes `count` bytes, and keeps as many as fit in `text`. */
static inline void aw_take_text(aw_cursor *cursor, uint64_t count, char *text, size_t capacity)
{
    const uint8_t *bytes = aw_take_bytes(cursor, count);
    const size_t kept = count < capacity ? (size_t)count : capacity - 1;
    memset(text, 0, capacity);
    if (bytes)
        memcpy(text, bytes, kept);
}
