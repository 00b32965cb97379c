#include "radio/unpack.h"

#include <stdalign.h>
#include <stdlib.h>
#include <string.h>

/* Small enough to stay in the cache between reading and converting. */
enum { SCRATCH_BYTES = 64 << 10, MAX_SAMPLE_BYTES = 16 };

typedef struct {
    aw_bytes bytes;
    aw_sample_format format;
    uint8_t partial[MAX_SAMPLE_BYTES]; /* the start of a sample whose end has yet to come */
    size_t partial_bytes;
    bool warned;
    alignas(double) uint8_t scratch[SCRATCH_BYTES];
    char name[];
} unpacker;

static aw_read finish(unpacker *self, aw_error *notice)
{
    const size_t left_over = self->partial_bytes;
    self->partial_bytes = 0;
    if (left_over == 0 || self->warned)
        return (aw_read){.status = AW_READ_END};
    self->warned = true;
    aw_fail(notice,
            "%s ends %zu byte%s into a sample: it is truncated, or is not %s; "
            "it was read up to the cut",
            self->name, left_over, left_over == 1 ? "" : "s",
            aw_sample_type_name(self->format.type));
    return (aw_read){.status = AW_READ_END, .has_notice = true};
}

static aw_read read_samples(void *state, aw_cf *samples, size_t capacity, aw_error *notice)
{
    unpacker *self = state;
    const size_t sample_bytes = aw_sample_bytes(self->format);
    const bool native = aw_sample_format_is_native(self->format);
    uint8_t *stored = native ? (uint8_t *)samples : self->scratch;
    if (!native && capacity > SCRATCH_BYTES / sample_bytes)
        capacity = SCRATCH_BYTES / sample_bytes;

    memcpy(stored, self->partial, self->partial_bytes);
    const ssize_t got = self->bytes.read(self->bytes.state, stored + self->partial_bytes,
                                         capacity * sample_bytes - self->partial_bytes, notice);
    if (got == AW_BYTES_END)
        return finish(self, notice);
    if (got == AW_BYTES_FAILED)
        return AW_FAILED_READ;
    if (got == AW_BYTES_LATER)
        return (aw_read){.status = AW_READ_SAMPLES};

    const size_t held = self->partial_bytes + (size_t)got;
    const size_t count = held / sample_bytes;
    self->partial_bytes = held % sample_bytes;
    memcpy(self->partial, stored + count * sample_bytes, self->partial_bytes);
    if (!native)
        aw_samples_decode(self->format, stored, count, samples);
    return (aw_read){.status = AW_READ_SAMPLES, .count = count};
}

static bool rewind_samples(void *state, aw_error *error)
{
    const unpacker *self = state;
    return self->bytes.seek(self->bytes.state, 0, error);
}

static void close_samples(void *state)
{
    unpacker *self = state;
    self->bytes.close(self->bytes.state);
    free(self);
}

bool aw_unpack_open(aw_bytes bytes, aw_sample_format format, const char *name, aw_backend *backend,
                    aw_error *error)
{
    unpacker *self = calloc(1, sizeof *self + strlen(name) + 1);
    if (!self) {
        bytes.close(bytes.state);
        return aw_fail(error, "%s: out of memory", name);
    }
    self->bytes = bytes;
    self->format = format;
    memcpy(self->name, name, strlen(name) + 1);
    backend->state = self;
    backend->read = read_samples;
    backend->rewind = bytes.seek ? rewind_samples : NULL;
    backend->close = close_samples;
    if (bytes.length > 0)
        backend->info.total_samples = (uint64_t)bytes.length / aw_sample_bytes(format);
    return true;
}
