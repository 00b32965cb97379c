#include "radio/file/tdms/segments.h"

#include <inttypes.h>
#include <stdlib.h>
#include <sys/param.h>

#include "radio/file/cursor.h"

enum { LEAD_IN_BYTES = 28, TYPE_STRING = 0x20 };

/* The bits of a segment's table of contents. */
enum {
    HAS_METADATA = 1 << 1,
    HAS_NEW_LIST = 1 << 2,
    HAS_DATA = 1 << 3,
    IS_INTERLEAVED = 1 << 5,
    IS_BIG_ENDIAN = 1 << 6,
    IS_DAQMX = 1 << 7,
};

static const uint64_t no_data = UINT32_MAX, as_before = 0, max_chunk_bytes = UINT64_C(1) << 48;

typedef struct {
    uint32_t code;
    size_t bytes;
    char kind; /* 'i', 'u', 'f' or 'c' for a number, as in NumPy */
    aw_sample_type type;
} value_type;

#define UNREAD AW_SAMPLE_TYPE_COUNT

static const value_type *find_type(uint64_t code)
{
    static const value_type types[] = {
        {1, 1, 'i', AW_SAMPLE_S8},
        {2, 2, 'i', AW_SAMPLE_S16},
        {3, 4, 'i', AW_SAMPLE_S32},
        {4, 8, 'i', UNREAD},
        {5, 1, 'u', AW_SAMPLE_U8},
        {6, 2, 'u', AW_SAMPLE_U16},
        {7, 4, 'u', AW_SAMPLE_U32},
        {8, 8, 'u', UNREAD},
        {9, 4, 'f', AW_SAMPLE_F32},
        {10, 8, 'f', AW_SAMPLE_F64},
        {0x19, 4, 'f', AW_SAMPLE_F32}, /* with a unit */
        {0x1A, 8, 'f', AW_SAMPLE_F64},
        {0x8000C, 8, 'c', AW_SAMPLE_F32},
        {0x10000D, 16, 'c', AW_SAMPLE_F64},
        {0, 0, 0, UNREAD},     /* void */
        {11, 16, 0, UNREAD},   /* extended precision */
        {0x21, 1, 0, UNREAD},  /* Boolean */
        {0x44, 16, 0, UNREAD}, /* time */
        {TYPE_STRING, 0, 0, UNREAD},
    };
    for (size_t i = 0; i < sizeof types / sizeof *types; i++) {
        if (types[i].code == code)
            return &types[i];
    }
    return NULL;
}

bool aw_tdms_describe_type(uint32_t type, aw_array *array)
{
    const value_type *found = find_type(type);
    if (!found || found->type == UNREAD)
        return false;
    array->format.type = found->type;
    array->is_complex = found->kind == 'c';
    return true;
}

/* Turns /'group'/'channel' into group/channel. Returns whether it has both parts. */
static bool read_path(aw_cursor *cursor, char name[AW_ARRAY_NAME_BYTES])
{
    const uint64_t length = aw_take_unsigned(cursor, 4);
    const uint8_t *path = aw_take_bytes(cursor, length);
    size_t kept = 0, depth = 0;
    bool quoted = false;
    for (uint64_t i = 0; path && i < length; i++) {
        const bool doubled = quoted && path[i] == '\'' && i + 1 < length && path[i + 1] == '\'';
        i += doubled;
        if (path[i] == '\'' && !doubled)
            quoted = !quoted;
        else if ((quoted || depth++ > 0) && kept < AW_ARRAY_NAME_BYTES - 1)
            name[kept++] = (char)path[i];
    }
    name[kept] = '\0';
    return depth > 1;
}

static bool damaged(const aw_tdms_walk *self, aw_error *error)
{
    return aw_fail(error, "%s has a damaged segment at byte %" PRIu64 "; copy it again",
                   self->input.name, self->input.position);
}

/* Finds or adds the channel, and puts it on the list. */
static aw_tdms_channel *list_channel(aw_tdms_walk *self, const char *name, aw_error *error)
{
    size_t index = 0;
    while (index < self->channel_count && strcmp(self->channels[index].name, name) != 0)
        index++;
    if (index == AW_MAX_ARRAYS) {
        aw_fail(error, "%s has more than the limit of %d channels; save the samples alone",
                self->input.name, AW_MAX_ARRAYS);
        return NULL;
    }
    aw_tdms_channel *channel = &self->channels[index];
    if (index == self->channel_count) {
        self->channel_count++;
        *channel = (aw_tdms_channel){.tuning = AW_NO_TUNING};
        memcpy(channel->name, name, strlen(name) + 1);
    }
    if (!channel->listed)
        self->list[self->listed_count++] = index;
    channel->listed = true;
    return channel;
}

static void read_index(aw_cursor *cursor, aw_tdms_channel *channel)
{
    const uint64_t length = aw_take_unsigned(cursor, 4);
    channel->has_data = length != no_data;
    if (length == no_data || length == as_before)
        return;
    const value_type *type = find_type(aw_take_unsigned(cursor, 4));
    const uint64_t dimensions = aw_take_unsigned(cursor, 4);
    const uint64_t count = aw_take_unsigned(cursor, 8);
    if (!type || dimensions != 1 || count > max_chunk_bytes) {
        cursor->overrun = true;
        return;
    }
    channel->chunk_bytes =
        type->code == TYPE_STRING ? aw_take_unsigned(cursor, 8) : count * type->bytes;
    cursor->overrun |= channel->chunk_bytes > max_chunk_bytes;
    channel->type = type->code;
}

static void read_property(aw_cursor *cursor, aw_tdms_channel *owner)
{
    char key[64];
    aw_take_text(cursor, aw_take_unsigned(cursor, 4), key, sizeof key);
    const value_type *type = find_type(aw_take_unsigned(cursor, 4));
    if (!type)
        cursor->overrun = true;
    else if (type->kind == 'f')
        aw_tuning_note(&owner->tuning, key, aw_take_float(cursor, type->bytes));
    else if (type->kind == 'i' || type->kind == 'u')
        aw_tuning_note(&owner->tuning, key, (double)aw_take_unsigned(cursor, type->bytes));
    else
        aw_take_bytes(cursor,
                      type->code == TYPE_STRING ? aw_take_unsigned(cursor, 4) : type->bytes);
    owner->is_iq_waveform |=
        strcmp(key, "NI_RF_IQRate") == 0 || strcmp(key, "NI_RF_WaveformType") == 0;
}

static bool read_metadata(aw_tdms_walk *self, aw_cursor cursor, aw_error *error)
{
    for (uint64_t left = aw_take_unsigned(&cursor, 4); left > 0 && !cursor.overrun; left--) {
        aw_tdms_channel group = {.tuning = AW_NO_TUNING};
        aw_tdms_channel *object =
            read_path(&cursor, group.name) ? list_channel(self, group.name, error) : &group;
        if (!object)
            return false;
        read_index(&cursor, object);
        for (uint64_t count = aw_take_unsigned(&cursor, 4); count > 0 && !cursor.overrun; count--)
            read_property(&cursor, object);
        aw_tuning_complete(&self->tuning, group.tuning);
    }
    return !cursor.overrun || damaged(self, error);
}

static void clear_list(aw_tdms_walk *self)
{
    for (size_t i = 0; i < self->listed_count; i++)
        self->channels[self->list[i]].listed = self->channels[self->list[i]].has_data = false;
    self->listed_count = 0;
}

uint64_t aw_tdms_share(const aw_tdms_walk *walk, const aw_tdms_channel *channel)
{
    if (!channel->has_data || channel->chunk_bytes == 0)
        return 0;
    return walk->interleaved ? find_type(channel->type)->bytes : channel->chunk_bytes;
}

static void lay_out_chunk(aw_tdms_walk *self)
{
    for (size_t i = 0; i < self->listed_count; i++) {
        aw_tdms_channel *channel = &self->channels[self->list[i]];
        channel->offset = self->chunk_bytes;
        self->chunk_bytes += aw_tdms_share(self, channel);
    }
}

/* Reads what follows the table of contents. Returns false if the file ends before the data. */
static bool read_lead_in(aw_tdms_walk *self, aw_cursor *cursor, uint64_t *metadata_bytes)
{
    aw_take_bytes(cursor, 4); /* the version */
    const uint64_t length = aw_take_unsigned(cursor, 8);
    *metadata_bytes = aw_take_unsigned(cursor, 8);
    const uint64_t whole = (uint64_t)self->input.source.length;
    const uint64_t start = self->input.position + LEAD_IN_BYTES;
    if (cursor->overrun || start > whole || *metadata_bytes > whole - start)
        return false;
    /* A writer that was killed leaves all ones. */
    self->truncated |= length > whole - start && length != UINT64_MAX;
    self->data_start = start + *metadata_bytes;
    self->end = start + MIN(length, whole - start);
    return true;
}

static bool read_segment(aw_tdms_walk *self, uint64_t contents, uint64_t metadata_bytes,
                         aw_error *error)
{
    aw_buffer *input = &self->input;
    if (self->data_start > self->end)
        return damaged(self, error);
    if (contents & IS_DAQMX)
        return aw_fail(error,
                       "%s holds DAQmx raw data, which ampwatch does not read; save it again with "
                       "TDMS Write",
                       input->name);
    if (metadata_bytes > AW_TDMS_MAX_METADATA_BYTES)
        return aw_fail(error,
                       "%s has a segment with more than the limit of %d MiB of metadata; save the "
                       "samples alone",
                       input->name, AW_TDMS_MAX_METADATA_BYTES >> 20);
    if (contents & HAS_METADATA) {
        if (aw_buffer_fill(input, LEAD_IN_BYTES + (size_t)metadata_bytes, error) < 0)
            return false;
        if (contents & HAS_NEW_LIST)
            clear_list(self);
        const aw_cursor cursor = {input->data + LEAD_IN_BYTES,
                                  MIN((size_t)metadata_bytes, input->size - LEAD_IN_BYTES),
                                  self->big_endian, false};
        if (!read_metadata(self, cursor, error))
            return false;
    }
    self->interleaved = contents & IS_INTERLEAVED;
    if (contents & HAS_DATA)
        lay_out_chunk(self);
    return true;
}

ssize_t aw_tdms_next_segment(aw_tdms_walk *walk, aw_error *error)
{
    aw_buffer *input = &walk->input;
    walk->chunk_bytes = 0;
    if (!aw_buffer_seek(input, walk->end, error) || aw_buffer_fill(input, LEAD_IN_BYTES, error) < 0)
        return AW_BYTES_FAILED;
    aw_cursor cursor = {.data = input->data, .size = input->size};
    char tag[5];
    aw_take_text(&cursor, 4, tag, sizeof tag);
    const uint64_t contents = aw_take_unsigned(&cursor, 4);
    cursor.big_endian = walk->big_endian = contents & IS_BIG_ENDIAN;
    uint64_t metadata_bytes = 0;
    /* A file that was given its size in advance ends in zeros. */
    if (strcmp(tag, "TDSm") != 0 || !read_lead_in(walk, &cursor, &metadata_bytes)) {
        walk->truncated |= *tag != '\0';
        return AW_BYTES_END;
    }
    return read_segment(walk, contents, metadata_bytes, error) ? 1 : AW_BYTES_FAILED;
}

aw_tdms_walk *aw_tdms_open_walk(const char *path, const char *name, aw_error *error)
{
    aw_tdms_walk *walk = calloc(1, sizeof *walk);
    if (!walk) {
        aw_fail(error, "%s: out of memory", name);
        return NULL;
    }
    if (!aw_buffer_open(&walk->input, path, error)) {
        free(walk);
        return NULL;
    }
    walk->input.name = name;
    walk->tuning = AW_NO_TUNING;
    return walk;
}

void aw_tdms_restart(aw_tdms_walk *walk)
{
    walk->channel_count = walk->listed_count = 0;
    walk->end = walk->chunk_bytes = 0;
}

void aw_tdms_close_walk(aw_tdms_walk *walk)
{
    if (walk)
        aw_buffer_close(&walk->input);
    free(walk);
}
