#include "radio/file/reader.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>

#include "radio/corrections.h"
#include "radio/unpack.h"

bool aw_file_choose_channel(aw_file *file, uint64_t count, size_t *channel, aw_error *error)
{
    const aw_source_config *config = file->config;
    *channel = 0;
    if (count == 1)
        return true; /* the user may know better */
    if (count == 0 || count > AW_MAX_INTERLEAVED)
        return aw_fail(error, "%s has %" PRIu64 " channels; save it with from 1 to %d", file->name,
                       count, AW_MAX_INTERLEAVED);
    if (config->interleaved > 0 && (uint64_t)config->interleaved != count)
        return aw_fail(error, "%s says that it has %" PRIu64 " channels; leave out --interleaved",
                       file->name, count);
    if ((uint64_t)config->interleaved_pick > count)
        return aw_fail(error, "%s has no channel %d; give --interleaved-pick from 1 to %" PRIu64,
                       file->name, config->interleaved_pick, count);
    if (config->interleaved_pick > 0)
        *channel = (size_t)config->interleaved_pick - 1;
    else
        aw_fail(aw_notices_add(&file->warnings),
                "%s has %" PRIu64 " channels, and the first is read; --interleaved-pick chooses "
                "another",
                file->name, count);
    file->channel_count = (size_t)count;
    return true;
}

bool aw_file_unpack(aw_file *file, aw_sample_format format, uint64_t length, aw_error *error)
{
    aw_bytes bytes;
    return aw_buffer_into_bytes(&file->input, length, &bytes, error) &&
           aw_unpack_open(bytes, format, file->name, &file->samples, error);
}

typedef struct {
    aw_buffer parts[2];
    size_t part_bytes;
} planes;

/* The unpacker asks for whole samples for as long as it is given them. */
static ssize_t read_planes(void *state, void *buffer, size_t capacity, aw_error *error)
{
    planes *self = state;
    const size_t size = self->part_bytes;
    size_t count = capacity / (2 * size);
    for (size_t part = 0; part < 2; part++) {
        const ssize_t held = aw_buffer_fill(&self->parts[part], size, error);
        if (held < 0)
            return held;
        count = MIN(count, (size_t)held / size);
    }
    for (size_t part = 0; part < 2; part++) {
        for (size_t n = 0; n < count; n++)
            memcpy((uint8_t *)buffer + (2 * n + part) * size, self->parts[part].data + n * size,
                   size);
        aw_buffer_drop(&self->parts[part], count * size);
    }
    return (ssize_t)(2 * count * size);
}

static bool seek_planes(void *state, uint64_t position, aw_error *error)
{
    planes *self = state;
    return aw_buffer_seek(&self->parts[0], position / 2, error) &&
           aw_buffer_seek(&self->parts[1], position / 2, error);
}

static void close_planes(void *state)
{
    planes *self = state;
    aw_buffer_close(&self->parts[0]);
    aw_buffer_close(&self->parts[1]);
    free(self);
}

bool aw_file_unpack_planes(aw_file *file, aw_sample_format format, aw_bytes i, aw_bytes q,
                           aw_error *error)
{
    planes *self = malloc(sizeof *self);
    if (!self) {
        i.close(i.state);
        q.close(q.state);
        return aw_fail(error, "%s: out of memory", file->name);
    }
    aw_buffer_start(&self->parts[0], i, file->name);
    aw_buffer_start(&self->parts[1], q, file->name);
    self->part_bytes = aw_sample_bytes(format) / 2;
    const aw_bytes both = {.state = self,
                           .read = read_planes,
                           .seek = seek_planes,
                           .close = close_planes,
                           .length = 2 * MIN(i.length, q.length)};
    return aw_unpack_open(both, format, file->name, &file->samples, error);
}
