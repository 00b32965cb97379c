#include "daemon/util/background_writer.h"

#include <stdlib.h>
#include <string.h>

#include "daemon/util/ring.h"
#include "daemon/util/thread.h"
#include "radio/clock.h"

enum { REST_AFTER_FAILURE_S = 5, MOST_UNFLUSHED = 64 };

typedef struct {
    size_t size; /* of the item */
    max_align_t item[];
} entry;

struct aw_background_writer {
    aw_thread thread;
    aw_ring ring;
    aw_wakeup wakeup;
    aw_sink sink;
    atomic_llong committed; /* bytes of the ring, as is the next */
    atomic_llong written;
    atomic_bool closing;

    double resting_until_s;
    uint64_t unflushed; /* items that a failure would take with it */
    atomic_ullong losses;
    atomic_bool has_failure; /* `failure` is the caller's while this is set */
    aw_error failure;
};

static size_t entry_size(size_t item_size)
{
    return sizeof(entry) + (item_size + alignof(entry) - 1) / alignof(entry) * alignof(entry);
}

static size_t backlog(const aw_background_writer *writer)
{
    return (size_t)(atomic_load(&writer->committed) - atomic_load(&writer->written));
}

static bool has_news(void *context)
{
    const aw_background_writer *writer = context;
    return backlog(writer) > 0 || atomic_load(&writer->closing);
}

static void note_failure(aw_background_writer *writer, const aw_error *cause)
{
    writer->resting_until_s = aw_clock_now_s() + REST_AFTER_FAILURE_S;
    writer->losses += writer->unflushed;
    if (!writer->has_failure) {
        writer->failure = *cause;
        writer->has_failure = true;
    }
}

static void write_entry(aw_background_writer *writer, const entry *next, bool is_last)
{
    const aw_sink *sink = &writer->sink;
    if (aw_clock_now_s() < writer->resting_until_s) {
        writer->losses++;
        return;
    }
    const bool due = ++writer->unflushed == MOST_UNFLUSHED || is_last || !sink->flush;
    aw_error cause;
    const bool written = sink->write(sink->target, next->item, next->size, &cause) &&
                         (!due || !sink->flush || sink->flush(sink->target, &cause));
    if (!written)
        note_failure(writer, &cause);
    if (due || !written)
        writer->unflushed = 0;
}

static void run(void *context)
{
    aw_background_writer *writer = context;
    for (;;) {
        aw_wakeup_wait(&writer->wakeup, has_news, writer);
        const size_t queued = backlog(writer);
        if (queued == 0)
            return;
        const entry *next = aw_ring_at(&writer->ring, atomic_load(&writer->written));
        const size_t size = entry_size(next->size);
        write_entry(writer, next, size == queued);
        writer->written += (int64_t)size;
    }
}

static void close_sink(const aw_sink *sink)
{
    if (sink->close)
        sink->close(sink->target);
}

static void release(aw_background_writer *writer)
{
    aw_thread_join(&writer->thread);
    close_sink(&writer->sink);
    aw_ring_destroy(&writer->ring);
    free(writer);
}

aw_background_writer *aw_background_writer_open(const char *name, aw_sink sink,
                                                size_t capacity_bytes, aw_error *error)
{
    aw_background_writer *writer = aligned_alloc(alignof(aw_background_writer), sizeof *writer);
    if (!writer) {
        aw_fail(error, "out of memory for the queue of the %s", name);
        close_sink(&sink);
        return NULL;
    }
    *writer = (aw_background_writer){.sink = sink};
    if (aw_ring_create(&writer->ring, capacity_bytes, 1, error)) {
        aw_ring_touch(&writer->ring);
        if (aw_thread_start(&writer->thread, name, run, writer, error))
            return writer;
    }
    release(writer);
    return NULL;
}

bool aw_background_writer_drain(aw_background_writer *writer, double patience_s)
{
    aw_background_writer_flush(writer);
    double progress_s = aw_clock_now_s();
    for (size_t left = backlog(writer); left > 0;) {
        aw_clock_wait_until(aw_clock_now_s() + 1e-3);
        const size_t now_left = backlog(writer);
        if (now_left < left)
            progress_s = aw_clock_now_s();
        else if (aw_clock_now_s() - progress_s > patience_s)
            return false;
        left = now_left;
    }
    return true;
}

void aw_background_writer_close(aw_background_writer *writer)
{
    if (!writer)
        return;
    if (!aw_background_writer_is_idle(writer)) {
        pthread_detach(writer->thread.handle);
        return;
    }
    atomic_store(&writer->closing, true);
    aw_wakeup_signal(&writer->wakeup);
    release(writer);
}

const aw_sink *aw_background_writer_sink(const aw_background_writer *writer)
{
    return &writer->sink;
}

bool aw_background_writer_can_take(const aw_background_writer *writer, size_t size)
{
    return entry_size(size) <= (size_t)writer->ring.capacity;
}

static entry *next_entry(const aw_background_writer *writer)
{
    return aw_ring_at(&writer->ring, atomic_load(&writer->committed));
}

void *aw_background_writer_reserve(aw_background_writer *writer, size_t size)
{
    const bool fits = backlog(writer) + entry_size(size) <= (size_t)writer->ring.capacity;
    return fits ? next_entry(writer)->item : NULL;
}

void aw_background_writer_commit(aw_background_writer *writer, size_t size)
{
    next_entry(writer)->size = size;
    writer->committed += (int64_t)entry_size(size);
}

void aw_background_writer_flush(aw_background_writer *writer)
{
    if (has_news(writer))
        aw_wakeup_signal(&writer->wakeup);
}

bool aw_background_writer_send(aw_background_writer *writer, const void *item, size_t size)
{
    void *place = aw_background_writer_reserve(writer, size);
    if (place) {
        memcpy(place, item, size);
        aw_background_writer_commit(writer, size);
    }
    aw_background_writer_flush(writer);
    return place != NULL;
}

bool aw_background_writer_is_idle(const aw_background_writer *writer)
{
    return backlog(writer) == 0;
}

uint64_t aw_background_writer_take_losses(aw_background_writer *writer)
{
    return atomic_exchange(&writer->losses, 0);
}

bool aw_background_writer_take_failure(aw_background_writer *writer, aw_error *cause)
{
    if (!writer->has_failure)
        return false;
    *cause = writer->failure;
    writer->has_failure = false;
    return true;
}
