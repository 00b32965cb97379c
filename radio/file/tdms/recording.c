/* NI's TDMS files. A first walk lists the channels, and then each one wanted has a walk of its own.
 */
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>

#include "radio/file/reader.h"
#include "radio/file/tdms/segments.h"
#include "radio/unpack.h"

/* The bytes of one channel. */
typedef struct {
    aw_tdms_walk *walk;
    size_t index;
    uint64_t chunk; /* where it starts */
    uint64_t taken; /* of the channel's share of it */
} channel_reader;

/* How many of the channel's bytes lie in one piece from here on, and where. */
static uint64_t find_piece(const channel_reader *self, uint64_t *position)
{
    const aw_tdms_walk *walk = self->walk;
    if (walk->chunk_bytes == 0 || self->index >= walk->channel_count)
        return 0;
    const aw_tdms_channel *channel = &walk->channels[self->index];
    *position = self->chunk + channel->offset + self->taken;
    return *position < walk->end
               ? MIN(aw_tdms_share(walk, channel) - self->taken, walk->end - *position)
               : 0;
}

static ssize_t read_channel(void *state, void *buffer, size_t capacity, aw_error *error)
{
    channel_reader *self = state;
    aw_tdms_walk *walk = self->walk;
    size_t done = 0;
    while (done < capacity) {
        uint64_t position = 0;
        const uint64_t piece = find_piece(self, &position);
        if (piece == 0) {
            const ssize_t status = done > 0 ? (ssize_t)done : aw_tdms_next_segment(walk, error);
            if (done > 0 || status <= 0)
                return status;
            self->chunk = walk->data_start;
            self->taken = 0;
            continue;
        }
        if (!aw_buffer_seek(&walk->input, position, error) ||
            aw_buffer_fill(&walk->input, 1, error) < 0)
            return AW_BYTES_FAILED;
        const size_t count = (size_t)aw_buffer_read(&walk->input, (uint8_t *)buffer + done,
                                                    (size_t)MIN(piece, capacity - done), error);
        if (count == 0)
            break; /* the file has shrunk */
        done += count;
        self->taken += count;
        if (self->taken == aw_tdms_share(walk, &walk->channels[self->index])) {
            self->chunk += walk->chunk_bytes;
            self->taken = 0;
        }
    }
    return (ssize_t)done;
}

static bool restart_channel(void *state, uint64_t position, aw_error *error)
{
    channel_reader *self = state;
    aw_tdms_restart(self->walk);
    return position == 0 ||
           aw_fail(error, "%s can only be read from its start", self->walk->input.name);
}

static void close_channel(void *state)
{
    channel_reader *self = state;
    if (self)
        aw_tdms_close_walk(self->walk);
    free(self);
}

typedef struct {
    aw_tdms_walk *walk;
    aw_array arrays[AW_MAX_ARRAYS]; /* one for each channel, and empty if it is not numbers */
    uint64_t bytes[AW_MAX_ARRAYS];
    uint32_t types[AW_MAX_ARRAYS];
    bool changes_type[AW_MAX_ARRAYS];
} catalogue;

static bool open_channel(const aw_file *file, const catalogue *all, const aw_array *array,
                         aw_bytes *bytes, aw_error *error)
{
    const size_t index = (size_t)(array - all->arrays);
    if (all->changes_type[index])
        return aw_fail(error, "%s: %.80s changes its type or byte order part way; save it again",
                       file->name, array->name);
    channel_reader *self = calloc(1, sizeof *self);
    if (!self)
        return aw_fail(error, "%s: out of memory", file->name);
    *self =
        (channel_reader){.walk = aw_tdms_open_walk(file->path, file->name, error), .index = index};
    if (!self->walk) {
        free(self);
        return false;
    }
    *bytes = (aw_bytes){.state = self,
                        .read = read_channel,
                        .seek = restart_channel,
                        .close = close_channel,
                        .length = (int64_t)all->bytes[index]};
    return true;
}

static void count_segment(catalogue *all)
{
    const aw_tdms_walk *walk = all->walk;
    const uint64_t size = walk->end - walk->data_start;
    for (size_t i = 0; i < walk->listed_count && walk->chunk_bytes > 0; i++) {
        const size_t index = walk->list[i];
        const aw_tdms_channel *channel = &walk->channels[index];
        const uint64_t share = aw_tdms_share(walk, channel), rest = size % walk->chunk_bytes;
        if (share == 0)
            continue;
        aw_sample_format *format = &all->arrays[index].format;
        all->changes_type[index] |=
            all->bytes[index] > 0 &&
            (all->types[index] != channel->type || format->big_endian != walk->big_endian);
        all->types[index] = channel->type;
        format->big_endian = walk->big_endian;
        all->bytes[index] +=
            size / walk->chunk_bytes * share + MIN(share, rest - MIN(rest, channel->offset));
    }
}

static bool list_channels(aw_file *file, catalogue *all, aw_error *error)
{
    ssize_t status = 1;
    while (status > 0 && (status = aw_tdms_next_segment(all->walk, error)) > 0)
        count_segment(all);
    if (status == AW_BYTES_FAILED)
        return false;
    for (size_t i = 0; i < all->walk->channel_count; i++) {
        const aw_tdms_channel *channel = &all->walk->channels[i];
        aw_array *array = &all->arrays[i];
        memcpy(array->name, channel->name, sizeof array->name);
        if (!aw_tdms_describe_type(all->types[i], array))
            continue;
        /* A channel that is called I or Q has only that, whatever else it says. */
        array->is_complex |= channel->is_iq_waveform && !aw_array_part_named(basename(array->name));
        array->inner =
            all->bytes[i] / (aw_sample_bytes(array->format) / (array->is_complex ? 1 : 2));
        array->outer = 1;
    }
    file->truncated = all->walk->truncated;
    return true;
}

static bool open_chosen(aw_file *file, const catalogue *all, aw_error *error)
{
    aw_array_choice choice;
    aw_error warning = {""};
    aw_bytes first = {0}, q = {0};
    if (!aw_array_choose(all->arrays, all->walk->channel_count, file->config->variable, file->name,
                         &choice, error) ||
        !aw_array_check(choice.first, file->name, &warning, error) ||
        !open_channel(file, all, choice.first, &first, error))
        return false;
    file->tuning = all->walk->channels[choice.first - all->arrays].tuning;
    aw_tuning_complete(&file->tuning, all->walk->tuning);
    if (!choice.q) {
        if (*warning.text)
            *aw_notices_add(&file->warnings) = warning;
        return aw_unpack_open(first, choice.first->format, file->name, &file->samples, error);
    }
    if (open_channel(file, all, choice.q, &q, error))
        return aw_file_unpack_planes(file, choice.first->format, first, q, error);
    close_channel(first.state);
    return false;
}

bool aw_tdms_open(aw_file *file, aw_error *error)
{
    if (file->input.size < 4 || memcmp(file->input.data, "TDSm", 4) != 0)
        return aw_fail(error, "%s is not a TDMS file; if it holds raw samples, pass --format",
                       file->name);
    catalogue *all = calloc(1, sizeof *all);
    if (!all)
        return aw_fail(error, "%s: out of memory", file->name);
    all->walk = aw_tdms_open_walk(file->path, file->name, error);
    const bool opened =
        all->walk && list_channels(file, all, error) && open_chosen(file, all, error);
    aw_tdms_close_walk(all->walk);
    free(all);
    return opened;
}
