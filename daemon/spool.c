#include "daemon/spool.h"

#include <errno.h>
#include <poll.h>
#include <stdlib.h>
#include <unistd.h>

#include "daemon/pipeline/ring.h"
#include "daemon/pipeline/thread.h"
#include "radio/clock.h"

enum { LONGEST_WRITE = 1 << 16 }; /* a pipe's worth, so that a slow reader shows progress */

struct aw_spool {
    aw_thread thread;
    aw_ring ring;
    aw_bell bell;
    aw_spool_consumer *consume;
    void *context;
    int descriptor;
    atomic_llong committed;
    atomic_llong written;
    atomic_int failure;
    atomic_bool closing;
};

static size_t backlog(const aw_spool *spool)
{
    return (size_t)(atomic_load(&spool->committed) - atomic_load(&spool->written));
}

static bool has_news(void *context)
{
    const aw_spool *spool = context;
    return backlog(spool) > 0 || atomic_load(&spool->closing);
}

static size_t write_some(void *context, const char *bytes, size_t length)
{
    aw_spool *spool = context;
    if (atomic_load(&spool->failure) != 0)
        return length;
    const ssize_t count =
        write(spool->descriptor, bytes, length < LONGEST_WRITE ? length : LONGEST_WRITE);
    if (count >= 0)
        return (size_t)count;
    if (errno == EAGAIN)
        poll(&(struct pollfd){.fd = spool->descriptor, .events = POLLOUT}, 1, -1);
    else if (errno != EINTR)
        atomic_store(&spool->failure, errno);
    return 0;
}

static void run(void *context)
{
    aw_spool *spool = context;
    for (;;) {
        aw_bell_wait(&spool->bell, has_news, spool);
        const size_t length = backlog(spool);
        if (length == 0)
            return;
        const char *bytes = aw_ring_at(&spool->ring, atomic_load(&spool->written));
        spool->written += (int64_t)spool->consume(spool->context, bytes, length);
    }
}

static void release(aw_spool *spool)
{
    aw_thread_join(&spool->thread);
    aw_ring_destroy(&spool->ring);
    free(spool);
}

/* With no context, the consumer gets the spool. */
static aw_spool *start(aw_spool_consumer *consume, void *context, int descriptor,
                       size_t capacity_bytes, aw_error *error)
{
    aw_spool *spool = aligned_alloc(alignof(aw_spool), sizeof *spool);
    if (!spool) {
        aw_fail(error, "out of memory for the output's buffer");
        return NULL;
    }
    *spool = (aw_spool){
        .consume = consume, .context = context ? context : spool, .descriptor = descriptor};
    if (aw_ring_create(&spool->ring, capacity_bytes, 1, error)) {
        aw_ring_touch(&spool->ring);
        if (aw_thread_start(&spool->thread, "spool", run, spool, error))
            return spool;
    }
    release(spool);
    return NULL;
}

aw_spool *aw_spool_open(int descriptor, size_t capacity_bytes, aw_error *error)
{
    return start(write_some, NULL, descriptor, capacity_bytes, error);
}

aw_spool *aw_spool_open_for(aw_spool_consumer *consume, void *context, size_t capacity_bytes,
                            aw_error *error)
{
    return start(consume, context, -1, capacity_bytes, error);
}

bool aw_spool_drain(aw_spool *spool, double patience_s)
{
    aw_spool_flush(spool);
    double progress_s = aw_clock_now_s();
    for (size_t left = backlog(spool); left > 0;) {
        aw_clock_wait_until(aw_clock_now_s() + 1e-3);
        const size_t now_left = backlog(spool);
        if (now_left < left)
            progress_s = aw_clock_now_s();
        else if (aw_clock_now_s() - progress_s > patience_s)
            return false;
        left = now_left;
    }
    return true;
}

bool aw_spool_close(aw_spool *spool)
{
    if (!spool)
        return true;
    if (!aw_spool_is_empty(spool)) {
        pthread_detach(spool->thread.handle);
        return false;
    }
    atomic_store(&spool->closing, true);
    aw_bell_ring(&spool->bell);
    release(spool);
    return true;
}

char *aw_spool_reserve(aw_spool *spool, size_t length)
{
    if (backlog(spool) + length > (size_t)spool->ring.capacity)
        return NULL;
    return aw_ring_at(&spool->ring, atomic_load(&spool->committed));
}

void aw_spool_commit(aw_spool *spool, size_t length)
{
    spool->committed += (int64_t)length;
}

void aw_spool_flush(aw_spool *spool)
{
    if (has_news(spool))
        aw_bell_ring(&spool->bell);
}

bool aw_spool_is_empty(const aw_spool *spool)
{
    return backlog(spool) == 0;
}

int aw_spool_failure(const aw_spool *spool)
{
    return atomic_load(&spool->failure);
}
