/* Walks the segments of a TDMS file. Each may change the list of channels, and then holds chunks
 * with some values of each, as NI's "TDMS File Format Internal Structure" describes. */
#pragma once

#include "radio/file/array.h"
#include "radio/file/buffer.h"
#include "radio/file/tuning.h"

enum { AW_TDMS_MAX_METADATA_BYTES = 16 << 20 };

typedef struct {
    char name[AW_ARRAY_NAME_BYTES]; /* as "group/channel" */
    aw_tuning tuning;
    bool is_iq_waveform; /* NI's RF tools save I and Q by turns in a real channel */
    uint32_t type;
    uint64_t chunk_bytes; /* when it is in a chunk */
    bool listed;
    bool has_data;   /* in this segment */
    uint64_t offset; /* within a chunk, or within a row of an interleaved one */
} aw_tdms_channel;

typedef struct {
    aw_buffer input;
    aw_tuning tuning; /* from the properties of the file and of its groups */
    size_t channel_count;
    aw_tdms_channel channels[AW_MAX_ARRAYS]; /* in order of first appearance */
    size_t listed_count;
    size_t list[AW_MAX_ARRAYS];
    bool truncated;
    /* The segment that was last read. */
    bool big_endian;
    uint64_t data_start;
    uint64_t end;
    uint64_t chunk_bytes; /* of a row if it is interleaved; zero if it has no data */
    bool interleaved;
} aw_tdms_walk;

/* Returns NULL with the cause. `path` and `name` must outlive the walk. */
aw_tdms_walk *aw_tdms_open_walk(const char *path, const char *name, aw_error *error);
void aw_tdms_close_walk(aw_tdms_walk *walk);
void aw_tdms_restart(aw_tdms_walk *walk);

/* Returns 1, AW_BYTES_END or AW_BYTES_FAILED. */
ssize_t aw_tdms_next_segment(aw_tdms_walk *walk, aw_error *error);

/* How many bytes of each of this segment's chunks or rows are the channel's. */
uint64_t aw_tdms_share(const aw_tdms_walk *walk, const aw_tdms_channel *channel);

/* Sets the array's format, unless its values are not numbers that can be samples. */
bool aw_tdms_describe_type(uint32_t type, aw_array *array);
