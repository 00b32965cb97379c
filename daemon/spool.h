/* Writes to a descriptor from a thread of its own, so that a full pipe or a slow disk holds up
 * nobody. O_NONBLOCK would not do: it is ignored for files, and shared with other processes. */
#pragma once

#include <stddef.h>

#include "dsp/error.h"

typedef struct aw_spool aw_spool;

aw_spool *aw_spool_open(int descriptor, size_t capacity_bytes, aw_error *error);

/* Called on the spool's thread with all that is queued, which starts where a commit did. Returns
 * how many of the bytes it is done with. */
typedef size_t aw_spool_consumer(void *context, const char *bytes, size_t length);

/* A spool that feeds a function in place of a descriptor. */
aw_spool *aw_spool_open_for(aw_spool_consumer *consume, void *context, size_t capacity_bytes,
                            aw_error *error);

/* Waits for the rest to be written. Returns false if `patience_s` pass without progress. */
bool aw_spool_drain(aw_spool *spool, double patience_s);

/* If it has not been drained, its thread may be stuck, and is left to end with the process. Returns
 * false then. */
bool aw_spool_close(aw_spool *spool);

/* Where to put `length` bytes before committing them, or NULL if they do not fit. */
char *aw_spool_reserve(aw_spool *spool, size_t length);
void aw_spool_commit(aw_spool *spool, size_t length);

/* Wakes the thread for what has been committed. */
void aw_spool_flush(aw_spool *spool);

bool aw_spool_is_empty(const aw_spool *spool);

/* The errno of the write that failed, after which everything is discarded; or zero. */
int aw_spool_failure(const aw_spool *spool);
