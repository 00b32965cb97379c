/* libarchive could do this, but takes whatever memory an xz header asks for, and unpacks layer
 * after layer. */
#include "radio/file/compressed.h"

#include <lzma.h>
#include <stdlib.h>
#include <string.h>
#define ZLIB_CONST
#include <zlib.h>

typedef struct {
    aw_buffer input;
    bool is_xz;
    z_stream gzip;
    lzma_stream xz;
} unpacker;

static bool starts_with(const aw_buffer *input, const char *signature)
{
    return input->size >= strlen(signature) &&
           memcmp(input->data, signature, strlen(signature)) == 0;
}

static bool is_xz(const aw_buffer *input)
{
    return starts_with(input, "\3757zXZ");
}

bool aw_is_compressed(const aw_buffer *input)
{
    return starts_with(input, "\x1F\x8B\x08") || is_xz(input);
}

/* These two return how many bytes they gave, or -1 with the cause. */
static ssize_t step_gzip(unpacker *self, void *buffer, size_t capacity, aw_error *error)
{
    z_stream *stream = &self->gzip;
    stream->next_in = self->input.data;
    stream->avail_in = (uInt)self->input.size;
    stream->next_out = buffer;
    stream->avail_out = (uInt)capacity;
    const int status = inflate(stream, Z_NO_FLUSH);
    aw_buffer_drop(&self->input, self->input.size - stream->avail_in);
    if (status == Z_STREAM_END)
        (void)inflateReset(stream); /* another member may follow */
    const size_t count = capacity - stream->avail_out;
    if (count > 0 || status == Z_OK || status == Z_STREAM_END || status == Z_BUF_ERROR)
        return (ssize_t)count;
    aw_fail(error, "its compressed data is damaged");
    return -1;
}

static ssize_t step_xz(unpacker *self, void *buffer, size_t capacity, aw_error *error)
{
    lzma_stream *stream = &self->xz;
    stream->next_in = self->input.data;
    stream->avail_in = self->input.size;
    stream->next_out = buffer;
    stream->avail_out = capacity;
    const lzma_ret status = lzma_code(stream, LZMA_RUN);
    aw_buffer_drop(&self->input, self->input.size - stream->avail_in);
    const size_t count = capacity - stream->avail_out;
    if (count > 0 || status == LZMA_OK || status == LZMA_BUF_ERROR)
        return (ssize_t)count;
    if (status == LZMA_MEMLIMIT_ERROR)
        aw_fail(error, "unpacking it would take more than the limit of %d MiB of memory",
                AW_MAX_XZ_MEMORY_BYTES >> 20);
    else
        aw_fail(error, "its compressed data is damaged");
    return -1;
}

static ssize_t read_unpacked(void *state, void *buffer, size_t capacity, aw_error *error)
{
    unpacker *self = state;
    for (;;) {
        const ssize_t held = aw_buffer_fill(&self->input, 1, error);
        if (held < 0)
            return held;
        const ssize_t count = (self->is_xz ? step_xz : step_gzip)(self, buffer, capacity, error);
        if (count < 0)
            return AW_BYTES_FAILED;
        if (count > 0 || held == 0)
            return count;
    }
}

static void close_unpacked(void *state)
{
    unpacker *self = state;
    (void)inflateEnd(&self->gzip);
    lzma_end(&self->xz);
    aw_buffer_close(&self->input);
    free(self);
}

bool aw_compressed_open(aw_buffer *input, aw_bytes *bytes, aw_error *error)
{
    enum { GZIP_WRAPPER = 16 };
    unpacker *self = calloc(1, sizeof *self);
    if (!self)
        return aw_fail(error, "%s: out of memory", input->name);
    self->is_xz = is_xz(input);
    if (self->is_xz
            ? lzma_stream_decoder(&self->xz, AW_MAX_XZ_MEMORY_BYTES, LZMA_CONCATENATED) != LZMA_OK
            : inflateInit2(&self->gzip, MAX_WBITS + GZIP_WRAPPER) != Z_OK) {
        close_unpacked(self);
        return aw_fail(error, "%s: out of memory", input->name);
    }
    self->input = *input;
    *input = (aw_buffer){0};
    *bytes =
        (aw_bytes){.state = self, .read = read_unpacked, .close = close_unpacked, .length = -1};
    return true;
}
