#include "daemon/history/job_queue.h"

#include <stdatomic.h>
#include <stdlib.h>

#include "daemon/util/background_writer.h"
#include "radio/clock.h"

/* The writer holds one job, and the one before it while that is being wound up. */
enum { WRITER_BYTES = 4096 };

struct aw_job_queue {
    aw_background_writer *writer;
    uv_async_t returned;
    STAILQ_HEAD(, aw_job) jobs; /* the loop's own. The first is with the writer */
    atomic_bool first_has_ended;
};

static bool work(void *target, const void *item, size_t size, aw_error *error)
{
    (void)size;
    (void)error;
    aw_job_queue *queue = target;
    aw_job *job = *(aw_job *const *)item;
    job->work(job);
    atomic_store(&queue->first_has_ended, true);
    uv_async_send(&queue->returned);
    return true;
}

static void start_first(aw_job_queue *queue)
{
    const void *first = STAILQ_FIRST(&queue->jobs);
    if (first)
        aw_background_writer_send(queue->writer, &first, sizeof first);
}

static void conclude_first(aw_job_queue *queue)
{
    if (!atomic_exchange(&queue->first_has_ended, false))
        return;
    aw_job *job = STAILQ_FIRST(&queue->jobs);
    STAILQ_REMOVE_HEAD(&queue->jobs, in_queue);
    start_first(queue);
    job->done(job);
}

static void on_returned(uv_async_t *handle)
{
    conclude_first(handle->data);
}

aw_job_queue *aw_job_queue_start(uv_loop_t *loop)
{
    aw_job_queue *queue = calloc(1, sizeof *queue);
    aw_error unused;
    if (queue)
        queue->writer = aw_background_writer_open(
            "history", (aw_sink){.write = work, .target = queue}, WRITER_BYTES, &unused);
    if (!queue || !queue->writer) {
        free(queue);
        return NULL;
    }
    STAILQ_INIT(&queue->jobs);
    queue->returned.data = queue;
    uv_async_init(loop, &queue->returned, on_returned);
    return queue;
}

void aw_job_queue_send(aw_job_queue *queue, aw_job *job)
{
    const bool was_idle = STAILQ_EMPTY(&queue->jobs);
    STAILQ_INSERT_TAIL(&queue->jobs, job, in_queue);
    if (was_idle)
        start_first(queue);
}

bool aw_job_queue_wait(aw_job_queue *queue, double patience_s)
{
    const double deadline_s = aw_clock_now_s() + patience_s;
    while (aw_background_writer_drain(queue->writer, deadline_s - aw_clock_now_s())) {
        if (STAILQ_EMPTY(&queue->jobs))
            return true;
        conclude_first(queue);
    }
    return false;
}

static void on_closed(uv_handle_t *handle)
{
    free(handle->data);
}

void aw_job_queue_stop(aw_job_queue *queue)
{
    aw_background_writer_close(queue->writer);
    uv_close((uv_handle_t *)&queue->returned, on_closed);
}
