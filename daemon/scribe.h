/* Writes items to disk from a thread of its own. A failure costs the items of the next few seconds,
 * which are counted, and then writing is tried again. One thread makes every call. */
#pragma once

#include <stddef.h>
#include <stdint.h>

#include "dsp/error.h"

typedef struct aw_scribe aw_scribe;

/* The scribe's own thread writes and flushes. */
typedef struct {
    bool (*write)(void *target, const void *item, aw_error *error);
    bool (*flush)(void *target, aw_error *error); /* optional: when the queue runs dry */
    void (*close)(void *target);
    void *target;
} aw_ledger;

/* Takes the ledger over, even if it fails. */
aw_scribe *aw_scribe_open(aw_ledger ledger, size_t capacity_bytes, aw_error *error);

/* Waits for the queue to empty. Returns false if `patience_s` pass without progress. */
bool aw_scribe_drain(aw_scribe *scribe, double patience_s);

/* One that has not drained is left to end with the process. Takes NULL. */
void aw_scribe_close(aw_scribe *scribe);

/* Whether an item of this size would fit if the queue were empty. */
bool aw_scribe_can_take(const aw_scribe *scribe, size_t size);

/* Where to make an item before committing it, or NULL if the queue is too full. It may be
 * committed at a smaller size than was reserved. */
void *aw_scribe_reserve(aw_scribe *scribe, size_t size);
void aw_scribe_commit(aw_scribe *scribe, size_t size);

bool aw_scribe_is_idle(const aw_scribe *scribe);

/* Wakes the thread for what has been committed. */
void aw_scribe_flush(aw_scribe *scribe);

/* How many items were lost to failures since the last call. */
uint64_t aw_scribe_take_losses(aw_scribe *scribe);

/* Takes the cause of a failure, if there has been one since the last call. */
bool aw_scribe_take_failure(aw_scribe *scribe, aw_error *cause);
