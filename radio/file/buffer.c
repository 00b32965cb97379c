#include "radio/file/buffer.h"

#include <stdlib.h>
#include <string.h>
#include <sys/param.h>

#include "radio/clock.h"

enum { BLOCK_BYTES = 64 << 10 };

void aw_buffer_start(aw_buffer *buffer, aw_bytes source, const char *name)
{
    *buffer = (aw_buffer){.data = (const uint8_t *)"", .source = source, .name = name};
}

bool aw_buffer_open(aw_buffer *buffer, const char *path, aw_error *error)
{
    aw_bytes source;
    if (!aw_bytes_open(path, &source, error))
        return false;
    aw_buffer_start(buffer, source, aw_bytes_name(path));
    return true;
}

void aw_buffer_close(aw_buffer *buffer)
{
    if (buffer->source.close)
        buffer->source.close(buffer->source.state);
    free(buffer->memory);
    *buffer = (aw_buffer){0};
}

/* Moves the bytes held to the front of a memory that has room for `wanted`. */
static bool make_room(aw_buffer *self, size_t wanted, aw_error *error)
{
    uint8_t *memory = self->memory;
    if (!memory || wanted > self->capacity) {
        memory = malloc(wanted + BLOCK_BYTES);
        if (!memory)
            return aw_fail(error, "%s: out of memory", self->name);
        self->capacity = wanted + BLOCK_BYTES;
    }
    self->data = memmove(memory, self->data, self->size);
    if (memory != self->memory)
        free(self->memory);
    self->memory = memory;
    return true;
}

ssize_t aw_buffer_fill(aw_buffer *buffer, size_t wanted, aw_error *error)
{
    if (buffer->size < wanted && !buffer->ended && !make_room(buffer, wanted, error))
        return AW_BYTES_FAILED;
    while (buffer->size < wanted && !buffer->ended) {
        const size_t room = MIN(buffer->capacity, wanted + BLOCK_BYTES) - buffer->size;
        const ssize_t count =
            buffer->source.read(buffer->source.state, buffer->memory + buffer->size, room, error);
        if (count < 0)
            return count;
        buffer->size += (size_t)count;
        buffer->ended = count == AW_BYTES_END;
    }
    return (ssize_t)buffer->size;
}

bool aw_buffer_await(aw_buffer *buffer, size_t wanted, aw_error *error)
{
    const double deadline_s = aw_clock_now_s() + AW_HEADER_WAIT_S;
    ssize_t held = AW_BYTES_LATER;
    while (held == AW_BYTES_LATER && aw_clock_now_s() < deadline_s)
        held = aw_buffer_fill(buffer, wanted, error);
    if (held == AW_BYTES_LATER && buffer->size == 0)
        return aw_fail(error,
                       "%s gave nothing to tell its format by within %d s; start its writer "
                       "first, or for raw samples pass --format",
                       buffer->name, AW_HEADER_WAIT_S);
    return held != AW_BYTES_FAILED;
}

void aw_buffer_drop(aw_buffer *buffer, size_t count)
{
    buffer->data += count;
    buffer->size -= count;
    buffer->position += count;
}

ssize_t aw_buffer_read(aw_buffer *buffer, void *bytes, size_t capacity, aw_error *error)
{
    if (buffer->size > 0 || buffer->ended) {
        const size_t count = MIN(buffer->size, capacity);
        memcpy(bytes, buffer->data, count);
        aw_buffer_drop(buffer, count);
        return (ssize_t)count;
    }
    const ssize_t count = buffer->source.read(buffer->source.state, bytes, capacity, error);
    if (count > 0)
        buffer->position += (uint64_t)count;
    return count;
}

bool aw_buffer_seek(aw_buffer *buffer, uint64_t position, aw_error *error)
{
    if (position >= buffer->position && position - buffer->position <= buffer->size) {
        aw_buffer_drop(buffer, (size_t)(position - buffer->position));
        return true;
    }
    buffer->size = 0;
    buffer->position = position;
    buffer->ended = false;
    return buffer->source.seek(buffer->source.state, position, error);
}

typedef struct {
    aw_buffer buffer;
    uint64_t start;
    uint64_t length;
} run;

static ssize_t read_run(void *state, void *bytes, size_t capacity, aw_error *error)
{
    run *self = state;
    const uint64_t left = self->length - (self->buffer.position - self->start);
    return left > 0 ? aw_buffer_read(&self->buffer, bytes, (size_t)MIN(left, capacity), error)
                    : AW_BYTES_END;
}

static bool seek_run(void *state, uint64_t position, aw_error *error)
{
    run *self = state;
    return aw_buffer_seek(&self->buffer, self->start + position, error);
}

static void close_run(void *state)
{
    run *self = state;
    aw_buffer_close(&self->buffer);
    free(self);
}

bool aw_buffer_into_bytes(aw_buffer *buffer, uint64_t length, aw_bytes *bytes, aw_error *error)
{
    run *self = malloc(sizeof *self);
    if (!self)
        return aw_fail(error, "%s: out of memory", buffer->name);
    *self = (run){.buffer = *buffer, .start = buffer->position, .length = length};
    *bytes = (aw_bytes){.state = self,
                        .read = read_run,
                        .seek = buffer->source.seek ? seek_run : NULL,
                        .close = close_run,
                        .length = -1};
    if (buffer->source.length >= 0) {
        const uint64_t whole = (uint64_t)buffer->source.length;
        bytes->length = (int64_t)MIN(length, whole - MIN(whole, self->start));
    }
    *buffer = (aw_buffer){0};
    return true;
}
