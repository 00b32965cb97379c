/* Bytes that can be looked at before they are taken, which a header in a pipe needs. */
#pragma once

#include "radio/bytes.h"

enum { AW_HEADER_WAIT_S = 10 };

/* Readers look at the first three members, and change none. */
typedef struct {
    const uint8_t *data; /* the bytes held */
    size_t size;
    uint64_t position; /* of the first of them */
    bool ended;        /* none follow those held */
    aw_bytes source;
    uint8_t *memory;
    size_t capacity;
    const char *name;
} aw_buffer;

/* Takes over `source`. `name` is for messages, and must outlive the buffer. */
void aw_buffer_start(aw_buffer *buffer, aw_bytes source, const char *name);

/* The same for a path, which must outlive the buffer. */
bool aw_buffer_open(aw_buffer *buffer, const char *path, aw_error *error);

/* A buffer of all zeros may be closed too. */
void aw_buffer_close(aw_buffer *buffer);

/* Reads until `wanted` bytes are held, or all that are left. Returns how many are held, or else
 * AW_BYTES_LATER or AW_BYTES_FAILED. The caller sets a limit on `wanted`. */
ssize_t aw_buffer_fill(aw_buffer *buffer, size_t wanted, aw_error *error);

/* The same for a header: it gives a pipe AW_HEADER_WAIT_S, and then makes do with what came. */
bool aw_buffer_await(aw_buffer *buffer, size_t wanted, aw_error *error);

/* Takes bytes that are held. */
void aw_buffer_drop(aw_buffer *buffer, size_t count);

/* Reads as aw_bytes does. Once those held are taken, the bytes are not copied. */
ssize_t aw_buffer_read(aw_buffer *buffer, void *bytes, size_t capacity, aw_error *error);

/* For a source that can seek. */
bool aw_buffer_seek(aw_buffer *buffer, uint64_t position, aw_error *error);

/* Turns the buffer into the run of its next `length` bytes at most, and leaves it all zeros. */
bool aw_buffer_into_bytes(aw_buffer *buffer, uint64_t length, aw_bytes *bytes, aw_error *error);
