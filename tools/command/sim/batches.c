#include <pthread.h>
#include <stdatomic.h>
#include <stdio.h>
#include <unistd.h>

#include "daemon/util/log.h"
#include "tools/command/sim/experiment.h"
#include "tools/command/terminal.h"

typedef struct {
    const aw_batch_job *job;
    atomic_int *next;
    int end;
    int thread;
    pthread_t handle;
} worker;

static void *work(void *argument)
{
    const worker *self = argument;
    for (int index = (*self->next)++; index < self->end && !aw_interrupted();
         index = (*self->next)++)
        self->job->draw(self->job->context, self->thread, index);
    return NULL;
}

/* The caller is the first worker, so a thread that cannot be started only costs time. */
static void run_batch(const aw_batch_job *job, int threads, int first, int count)
{
    atomic_int next = first;
    worker workers[AW_MAX_THREADS];
    workers[0] = (worker){job, &next, first + count, 0, pthread_self()};
    int started = 1;
    for (; started < threads; started++) {
        workers[started] = workers[0];
        workers[started].thread = started;
        if (pthread_create(&workers[started].handle, NULL, work, &workers[started]) != 0)
            break;
    }
    work(&workers[0]);
    for (int i = 1; i < started; i++)
        pthread_join(workers[i].handle, NULL);
}

/* A terminal gets one line that is rewritten; a log gets a line for each quarter. */
static void show_progress(int before, int done, int total)
{
    if (isatty(STDERR_FILENO))
        (void)fprintf(stderr, "\r%d of %d drawn", done, total);
    else if (4LL * done / total > 4LL * before / total)
        aw_log(AW_LOG_INFO, "%d of %d drawn", done, total);
}

bool aw_run_batches(const aw_plan *plan, const aw_batch_job *job, aw_error *error)
{
    bool wanted = true;
    for (int first = 0; first < plan->packets && wanted && !aw_interrupted(); first += AW_BATCH) {
        const int count = aw_min(AW_BATCH, plan->packets - first);
        run_batch(job, plan->threads, first, count);
        wanted = job->collect(job->context, count);
        show_progress(first, first + count, plan->packets);
    }
    if (isatty(STDERR_FILENO))
        (void)fputs("\r\033[K", stderr);
    return !aw_interrupted() || aw_fail(error, "interrupted; no results were written");
}
