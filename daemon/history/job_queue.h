/* Runs jobs one after another behind a background writer, and tells the loop as each ends. */
#pragma once

#include <stdbool.h>
#include <sys/queue.h>
#include <uv.h>

/* It belongs to the queue from being sent until `done` is called. */
typedef struct aw_job {
    void (*work)(struct aw_job *job); /* on the queue's thread */
    void (*done)(struct aw_job *job); /* then on the loop's */
    STAILQ_ENTRY(aw_job) in_queue;
} aw_job;

typedef struct aw_job_queue aw_job_queue;

/* Returns NULL if no thread can be started. */
aw_job_queue *aw_job_queue_start(uv_loop_t *loop);

void aw_job_queue_send(aw_job_queue *queue, aw_job *job);

/* Waits for every job to be done, those that they send included. Returns false if one is still at
 * work after that long. */
bool aw_job_queue_wait(aw_job_queue *queue, double patience_s);

/* Once that has returned true. The queue is freed when the loop next runs. */
void aw_job_queue_stop(aw_job_queue *queue);
