/* A thread that runs errands one after another, so that the loop never waits for the disk. */
#pragma once

#include <stdbool.h>
#include <sys/queue.h>
#include <uv.h>

/* It belongs to the clerk from being sent until `done` is called. */
typedef struct aw_errand {
    void (*work)(struct aw_errand *errand); /* on the clerk's thread */
    void (*done)(struct aw_errand *errand); /* then on the loop's */
    STAILQ_ENTRY(aw_errand) in_queue;
} aw_errand;

typedef struct aw_clerk aw_clerk;

/* Returns NULL if no thread can be started. */
aw_clerk *aw_clerk_start(uv_loop_t *loop);

void aw_clerk_send(aw_clerk *clerk, aw_errand *errand);

/* Waits for every errand to be done, those that they send included. Returns false if one is still
 * at work after that long. */
bool aw_clerk_wait(aw_clerk *clerk, double patience_s);

/* No errand is left. The clerk is freed when the loop next runs. */
void aw_clerk_stop(aw_clerk *clerk);
