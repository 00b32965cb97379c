#include "daemon/scribe.h"

#include <stdalign.h>
#include <stdatomic.h>
#include <stdlib.h>

#include "daemon/spool.h"
#include "radio/clock.h"

enum { REST_AFTER_FAILURE_S = 5 };

typedef struct {
    size_t size; /* of the whole entry */
    max_align_t item[];
} entry;

struct aw_scribe {
    aw_spool *spool;
    size_t capacity;
    aw_ledger ledger;
    double resting_until_s;
    uint64_t unflushed; /* items that a failure would take with it */
    atomic_ullong losses;
    atomic_bool has_failure; /* `failure` is the other thread's while this is set */
    aw_error failure;
};

static size_t entry_size(size_t item_size)
{
    return sizeof(entry) + (item_size + alignof(entry) - 1) / alignof(entry) * alignof(entry);
}

static void note_failure(aw_scribe *scribe, const aw_error *cause)
{
    scribe->resting_until_s = aw_clock_now_s() + REST_AFTER_FAILURE_S;
    scribe->losses += scribe->unflushed;
    if (!scribe->has_failure) {
        scribe->failure = *cause;
        scribe->has_failure = true;
    }
}

static size_t write_next(void *context, const char *bytes, size_t length)
{
    enum { MOST_UNFLUSHED = 64 };
    aw_scribe *scribe = context;
    const aw_ledger *ledger = &scribe->ledger;
    const entry *next = (const void *)bytes;
    if (aw_clock_now_s() < scribe->resting_until_s) {
        scribe->losses++;
        return next->size;
    }
    const bool due =
        ++scribe->unflushed == MOST_UNFLUSHED || next->size == length || !ledger->flush;
    aw_error cause;
    const bool written = ledger->write(ledger->target, next->item, &cause) &&
                         (!due || !ledger->flush || ledger->flush(ledger->target, &cause));
    if (!written)
        note_failure(scribe, &cause);
    if (due || !written)
        scribe->unflushed = 0;
    return next->size;
}

aw_scribe *aw_scribe_open(aw_ledger ledger, size_t capacity_bytes, aw_error *error)
{
    aw_scribe *scribe = malloc(sizeof *scribe);
    if (scribe) {
        *scribe = (aw_scribe){.capacity = capacity_bytes, .ledger = ledger};
        scribe->spool = aw_spool_open_for(write_next, scribe, capacity_bytes, error);
        if (scribe->spool)
            return scribe;
    } else {
        aw_fail(error, "out of memory for the disk's queue");
    }
    ledger.close(ledger.target);
    free(scribe);
    return NULL;
}

bool aw_scribe_drain(aw_scribe *scribe, double patience_s)
{
    return aw_spool_drain(scribe->spool, patience_s);
}

void aw_scribe_close(aw_scribe *scribe)
{
    if (!scribe || !aw_spool_close(scribe->spool))
        return;
    scribe->ledger.close(scribe->ledger.target);
    free(scribe);
}

bool aw_scribe_can_take(const aw_scribe *scribe, size_t size)
{
    return entry_size(size) <= scribe->capacity;
}

void *aw_scribe_reserve(aw_scribe *scribe, size_t size)
{
    entry *next = (void *)aw_spool_reserve(scribe->spool, entry_size(size));
    return next ? next->item : NULL;
}

void aw_scribe_commit(aw_scribe *scribe, size_t size)
{
    entry *next = (void *)aw_spool_reserve(scribe->spool, entry_size(size));
    next->size = entry_size(size);
    aw_spool_commit(scribe->spool, next->size);
}

bool aw_scribe_is_idle(const aw_scribe *scribe)
{
    return aw_spool_is_empty(scribe->spool);
}

void aw_scribe_flush(aw_scribe *scribe)
{
    aw_spool_flush(scribe->spool);
}

uint64_t aw_scribe_take_losses(aw_scribe *scribe)
{
    return atomic_exchange(&scribe->losses, 0);
}

bool aw_scribe_take_failure(aw_scribe *scribe, aw_error *cause)
{
    if (!scribe->has_failure)
        return false;
    *cause = scribe->failure;
    scribe->has_failure = false;
    return true;
}
