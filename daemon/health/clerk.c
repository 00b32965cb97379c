#include "daemon/health/clerk.h"

#include <stdlib.h>

#include "daemon/pipeline/thread.h"
#include "radio/clock.h"

typedef STAILQ_HEAD(queue, aw_errand) queue;

struct aw_clerk {
    aw_thread thread;
    uv_async_t returned;
    size_t outstanding; /* the loop's own count */

    uv_mutex_t mutex; /* guards the rest */
    uv_cond_t changed;
    queue waiting;
    queue finished;
    bool stopping;
};

static aw_errand *take_first(queue *errands)
{
    aw_errand *errand = STAILQ_FIRST(errands);
    if (errand)
        STAILQ_REMOVE_HEAD(errands, in_queue);
    return errand;
}

static void run(void *context)
{
    aw_clerk *clerk = context;
    uv_mutex_lock(&clerk->mutex);
    while (!clerk->stopping) {
        aw_errand *errand = take_first(&clerk->waiting);
        if (!errand) {
            uv_cond_wait(&clerk->changed, &clerk->mutex);
            continue;
        }
        uv_mutex_unlock(&clerk->mutex);
        errand->work(errand);
        uv_mutex_lock(&clerk->mutex);
        STAILQ_INSERT_TAIL(&clerk->finished, errand, in_queue);
        uv_cond_broadcast(&clerk->changed);
        uv_async_send(&clerk->returned);
    }
    uv_mutex_unlock(&clerk->mutex);
}

/* Returns false if none is finished within that time. */
static bool conclude_one(aw_clerk *clerk, double patience_s)
{
    uv_mutex_lock(&clerk->mutex);
    if (STAILQ_EMPTY(&clerk->finished) && patience_s > 0)
        (void)uv_cond_timedwait(&clerk->changed, &clerk->mutex, (uint64_t)(1e9 * patience_s));
    aw_errand *errand = take_first(&clerk->finished);
    uv_mutex_unlock(&clerk->mutex);
    if (!errand)
        return false;
    clerk->outstanding--;
    errand->done(errand);
    return true;
}

static void on_returned(uv_async_t *handle)
{
    while (conclude_one(handle->data, 0))
        ;
}

aw_clerk *aw_clerk_start(uv_loop_t *loop)
{
    aw_clerk *clerk = aligned_alloc(alignof(aw_clerk), sizeof *clerk);
    if (!clerk)
        return NULL;
    *clerk = (aw_clerk){.returned = {.data = clerk}};
    STAILQ_INIT(&clerk->waiting);
    STAILQ_INIT(&clerk->finished);
    aw_error unused;
    if (uv_mutex_init(&clerk->mutex) != 0 || uv_cond_init(&clerk->changed) != 0 ||
        !aw_thread_start(&clerk->thread, "history", run, clerk, &unused)) {
        free(clerk);
        return NULL;
    }
    uv_async_init(loop, &clerk->returned, on_returned);
    return clerk;
}

void aw_clerk_send(aw_clerk *clerk, aw_errand *errand)
{
    clerk->outstanding++;
    uv_mutex_lock(&clerk->mutex);
    STAILQ_INSERT_TAIL(&clerk->waiting, errand, in_queue);
    uv_cond_broadcast(&clerk->changed);
    uv_mutex_unlock(&clerk->mutex);
}

bool aw_clerk_wait(aw_clerk *clerk, double patience_s)
{
    const double deadline_s = aw_clock_now_s() + patience_s;
    while (clerk->outstanding > 0 && aw_clock_now_s() < deadline_s)
        conclude_one(clerk, deadline_s - aw_clock_now_s());
    return clerk->outstanding == 0;
}

static void on_closed(uv_handle_t *handle)
{
    free(handle->data);
}

void aw_clerk_stop(aw_clerk *clerk)
{
    uv_mutex_lock(&clerk->mutex);
    clerk->stopping = true;
    uv_cond_broadcast(&clerk->changed);
    uv_mutex_unlock(&clerk->mutex);
    aw_thread_join(&clerk->thread);
    uv_cond_destroy(&clerk->changed);
    uv_mutex_destroy(&clerk->mutex);
    uv_close((uv_handle_t *)&clerk->returned, on_closed);
}
