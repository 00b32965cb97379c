/* One frame's samples as a SigMF recording, in a folder under a cap. Its calls wait for the disk.
 */
#pragma once

#include "dsp/error.h"
#include "ipc/frame.h"
#include "ipc/shelf.h"

/* It points to nothing, so it can wait in a queue. */
typedef struct {
    char tag[64]; /* the run and the sequence number */
    char metadata[4096];
    size_t metadata_length;
    size_t sample_count;
    aw_cf samples[];
} aw_frame_snapshot;

typedef struct aw_album aw_album;

size_t aw_frame_snapshot_size(const aw_frame_report *frame);

/* `frame` has a packet and its samples. `reason` is a word. */
void aw_frame_snapshot_take(aw_frame_snapshot *snapshot, const aw_frame_report *frame,
                            const aw_origin *origin, const char *reason);

/* Looks for a file that passes the test, among the snapshots that are in the folder. */
bool aw_album_find(const char *folder, aw_path_test *test, const void *context,
                   char path[PATH_MAX]);

/* The folder exists. */
aw_album *aw_album_open(const char *folder, double limit_bytes, aw_error *error);
void aw_album_close(aw_album *album);

/* Removes the oldest snapshots to make room. A failure leaves no part of this one behind. */
bool aw_album_add(aw_album *album, const aw_frame_snapshot *snapshot, aw_error *error);
