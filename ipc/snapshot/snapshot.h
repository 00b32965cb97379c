/* One frame's samples as a SigMF recording, in a folder under a cap. Its calls wait for the disk.
 */
#pragma once

#include "dsp/error.h"
#include "ipc/disk/file_series.h"
#include "ipc/record/frame.h"

/* It points to nothing, so it can wait in a queue. */
typedef struct {
    char tag[64]; /* the run and the sequence number */
    char metadata[4096];
    size_t metadata_length;
    size_t sample_count;
    aw_cf samples[];
} aw_frame_snapshot;

typedef struct aw_snapshot_writer aw_snapshot_writer;

size_t aw_frame_snapshot_size(const aw_frame_report *frame);

/* `frame` has a packet and its samples. `reason` is a word. */
void aw_frame_snapshot_take(aw_frame_snapshot *snapshot, const aw_frame_report *frame,
                            const aw_origin *origin, const char *reason);

/* Looks for a file that passes the test, among the snapshots that are in the folder. */
bool aw_snapshot_writer_find(const char *folder, aw_path_test *test, const void *context,
                             char path[PATH_MAX]);

/* The folder exists. */
aw_snapshot_writer *aw_snapshot_writer_open(const char *folder, double limit_bytes,
                                            aw_error *error);
void aw_snapshot_writer_close(aw_snapshot_writer *writer);

/* Removes the oldest snapshots to make room. A failure leaves no part of this one behind. */
bool aw_snapshot_writer_add(aw_snapshot_writer *writer, const aw_frame_snapshot *snapshot,
                            aw_error *error);
