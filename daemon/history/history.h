/* Keeps the database in step with what has been learned, from the loop but never on it. If the
 * state folder's database cannot be used, one in memory takes its place. */
#pragma once

#include "daemon/history/job_queue.h"
#include "daemon/history/store.h"

typedef struct aw_history aw_history;

/* Returns NULL if memory or threads run out. */
aw_history *aw_history_create(uv_loop_t *loop, aw_health *health);

/* Saves, and frees it. If the disk does not answer, that is logged and its thread is left behind.
 */
void aw_history_close(aw_history *history);

/* Moves to this state folder, or to memory for NULL, unless it is there and well. The first call
 * waits until what was remembered has been read. When the air to come changes between real and
 * simulated, nothing that was learned is carried over. */
void aw_history_place(aw_history *history, const char *folder, bool simulated);

/* Saves if that is due. Call it a few times a second. */
void aw_history_tick(aw_history *history);
void aw_history_save_soon(aw_history *history);

/* What is wrong with it just now, or NULL. */
const char *aw_history_problem(const aw_history *history);
bool aw_history_is_on_disk(const aw_history *history);

/* Sends a job to the thread that has the database. Only there may `store` be called; it gives
 * NULL if memory ran out. */
void aw_history_send(aw_history *history, aw_job *job);
aw_store *aw_history_store(aw_history *history);
