/* A queue with a thread behind it, for whatever could block the event loop: a pipe, the disk or the
 * database. One thread makes every call.
 *
 * A failure costs the items of the next few seconds, which are counted, and then writing is tried
 * again, unless the sink deals with its failures itself. */
#pragma once

#include <stddef.h>
#include <stdint.h>

#include "dsp/error.h"

typedef struct aw_background_writer aw_background_writer;

/* Where the items go. The writer's own thread writes and flushes. */
typedef struct {
    bool (*write)(void *target, const void *item, size_t size, aw_error *error);
    bool (*flush)(void *target,
                  aw_error *error); /* optional: when the queue runs dry, and now and then */
    void (*close)(void *target);    /* optional */
    void *target;
} aw_sink;

/* Takes the sink over, even if it fails. `name` is the thread's. */
aw_background_writer *aw_background_writer_open(const char *name, aw_sink sink,
                                                size_t capacity_bytes, aw_error *error);

/* Waits for the queue to empty. Returns false if `patience_s` pass without progress. */
bool aw_background_writer_drain(aw_background_writer *writer, double patience_s);

/* One that has not drained may be stuck, and is left to end with the process. Takes NULL. */
void aw_background_writer_close(aw_background_writer *writer);

const aw_sink *aw_background_writer_sink(const aw_background_writer *writer);

/* Whether an item of this size would fit if the queue were empty. */
bool aw_background_writer_can_take(const aw_background_writer *writer, size_t size);

/* Where to make an item before committing it, or NULL if the queue is too full. It may be
 * committed at a smaller size than was reserved. */
void *aw_background_writer_reserve(aw_background_writer *writer, size_t size);
void aw_background_writer_commit(aw_background_writer *writer, size_t size);

/* Wakes the thread for what has been committed. */
void aw_background_writer_flush(aw_background_writer *writer);

/* Copies an item in, and flushes. Returns false if the queue is too full. */
bool aw_background_writer_send(aw_background_writer *writer, const void *item, size_t size);

bool aw_background_writer_is_idle(const aw_background_writer *writer);

/* How many items were lost to failures since the last call. */
uint64_t aw_background_writer_take_losses(aw_background_writer *writer);

/* Takes the cause of a failure, if there has been one since the last call. */
bool aw_background_writer_take_failure(aw_background_writer *writer, aw_error *cause);
