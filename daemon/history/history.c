#include "daemon/history/history.h"

#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "daemon/history/opening.h"
#include "daemon/util/log.h"
#include "ipc/record/address.h"
#include "radio/clock.h"

enum { SAVE_EVERY_S = 2, PATIENCE_S = 20, MEMORY_MB = 4, URGENT_POINTS = 4096 };

/* One job at a time opens or saves. */
typedef struct {
    aw_job job;
    aw_history *history;
    char folder[PATH_MAX];    /* empty for memory */
    aw_checkpoint checkpoint; /* kept after a failed save, to be tried again */
    aw_checkpoint parting;    /* for the database that is being left */
    bool simulated;           /* the air that the open database is for */
    aw_opening opening;
    int limit_mb;
    bool at_end;
    aw_list resets;
    bool failed;
    bool on_disk;
    aw_error error;
} task;

struct aw_history {
    aw_health *health;
    aw_job_queue *jobs;
    aw_store *store; /* the database's thread's */
    task task;
    bool busy;
    bool placed;
    bool move_wanted;
    aw_checkpoint parting; /* what was unsaved when the air changed, until the move begins */
    char folder[PATH_MAX];
    bool on_disk;
    double save_at_s;
    aw_error problem;
    aw_log_limit problem_limit;
};

static void fall_back_to_memory(task *self)
{
    aw_error unused;
    aw_store_close(self->history->store);
    self->history->store = aw_store_open(NULL, AW_STORE_OWN, &unused);
    self->on_disk = false;
    aw_checkpoint_free(&self->checkpoint);
}

static bool belongs_on_disk(const task *self)
{
    return self->folder[0] && self->opening != AW_OPENED_IN_MEMORY;
}

static int limit_of(const task *self)
{
    return self->on_disk ? self->limit_mb : MEMORY_MB;
}

static void open_store(aw_job *job)
{
    task *self = (task *)job;
    aw_history *history = self->history;
    if (history->store && !aw_checkpoint_is_empty(&self->parting))
        aw_store_save(history->store, &self->parting, limit_of(self), NULL, &self->error);
    aw_checkpoint_free(&self->parting);
    aw_checkpoint_free(&self->checkpoint);
    aw_store_close(history->store);
    self->opening = aw_open_history(self->folder[0] ? self->folder : NULL, self->simulated,
                                    &history->store, &self->checkpoint, &self->error);
    self->on_disk = belongs_on_disk(self);
    self->failed = self->opening == AW_NOT_OPENED;
    if (self->failed)
        fall_back_to_memory(self);
}

static void save_checkpoint(aw_job *job)
{
    task *self = (task *)job;
    aw_store *store = self->history->store;
    self->failed = store && !aw_store_save(store, &self->checkpoint, limit_of(self),
                                           self->at_end ? NULL : &self->resets, &self->error);
    if (!self->failed)
        aw_checkpoint_free(&self->checkpoint);
    else if (aw_store_is_damaged(store))
        fall_back_to_memory(self);
}

static void conclude(aw_history *history)
{
    const task *self = &history->task;
    history->busy = false;
    history->on_disk = self->on_disk;
    if (self->failed) {
        if (strcmp(history->problem.text, self->error.text) != 0)
            aw_log_limited(&history->problem_limit, AW_LOG_ERROR, "%s. Reception goes on%s",
                           self->error.text,
                           self->on_disk ? "" : ", with history in memory until the next reload");
        history->problem = self->error;
    } else if (history->problem.text[0] && self->on_disk == belongs_on_disk(self)) {
        aw_log_limited(&history->problem_limit, AW_LOG_INFO, "the history is being saved again");
        history->problem.text[0] = '\0';
    }
}

static void log_opening(const task *self)
{
    if (self->opening == AW_OPENED_IN_MEMORY)
        aw_log(AW_LOG_WARNING,
               "%.300s has the history of real transmitters, so that of simulated air stays in "
               "memory; to keep it, give another --state-dir",
               self->folder);
    else if (self->opening == AW_OPENED_AFRESH)
        aw_log(AW_LOG_INFO, "moved the history of simulated air to %.300s/" AW_SIMULATED_FOLDER,
               self->folder);
}

static void on_opened(aw_job *job)
{
    task *self = (task *)job;
    aw_health *health = self->history->health;
    log_opening(self);
    if (self->simulated == health->simulated) /* or else another move is to follow */
        aw_checkpoint_restore(&self->checkpoint, health);
    aw_checkpoint_free(&self->checkpoint);
    for (aw_transmitter *transmitter = NULL;
         (transmitter = aw_registry_next(&health->registry, transmitter));)
        transmitter->unsaved = true;
    aw_health_review_watchlist(health);
    conclude(self->history);
}

static void on_saved(aw_job *job)
{
    task *self = (task *)job;
    conclude(self->history);
    const aw_address *addresses = self->resets.items;
    for (size_t i = 0; i < self->resets.count; i++)
        aw_health_reset(self->history->health, &addresses[i]);
    if (self->resets.count > 0) {
        char first[AW_ADDRESS_TEXT_BYTES];
        aw_log(AW_LOG_INFO, "reset the baselines of %s%s", aw_address_format(addresses, first),
               self->resets.count > 1 ? " and others" : "");
        aw_history_save_soon(self->history);
    }
    aw_list_free(&self->resets);
}

static void begin(aw_history *history, void (*work)(aw_job *), void (*done)(aw_job *))
{
    history->busy = true;
    history->task.limit_mb = history->health->settings.history_mb;
    history->task.job = (aw_job){.work = work, .done = done};
    aw_job_queue_send(history->jobs, &history->task.job);
}

static void begin_saving(aw_history *history, bool at_end)
{
    task *next = &history->task;
    if (aw_checkpoint_is_empty(&next->checkpoint))
        next->checkpoint = aw_checkpoint_take(history->health, at_end);
    next->at_end = at_end;
    history->save_at_s = aw_clock_now_s() + SAVE_EVERY_S;
    begin(history, save_checkpoint, on_saved);
}

static void begin_moving(aw_history *history)
{
    task *next = &history->task;
    history->move_wanted = false;
    memcpy(next->folder, history->folder, sizeof history->folder);
    next->simulated = history->health->simulated;
    next->parting = history->parting;
    history->parting = (aw_checkpoint){0};
    begin(history, open_store, on_opened);
}

aw_history *aw_history_create(uv_loop_t *loop, aw_health *health)
{
    aw_history *history = calloc(1, sizeof *history);
    if (history)
        history->jobs = aw_job_queue_start(loop);
    if (!history || !history->jobs) {
        free(history);
        return NULL;
    }
    history->health = health;
    history->task.history = history;
    health->journaling = true;
    return history;
}

void aw_history_tick(aw_history *history)
{
    if (history->busy || !history->placed)
        return;
    const bool urgent =
        history->health->journal.points.count + history->health->journal.chain_points.count >
            URGENT_POINTS &&
        !history->task.failed;
    if (history->move_wanted) {
        begin_moving(history);
    } else if (urgent || aw_clock_now_s() >= history->save_at_s) {
        begin_saving(history, false);
    }
}

void aw_history_save_soon(aw_history *history)
{
    history->save_at_s = 0;
}

/* What was learned from one kind of air goes to the database that is open for it, and no further.
 * One that has not been read yet must not be written to. */
static void change_air(aw_history *history, bool simulated)
{
    const bool is_opening = history->busy && history->task.job.work == open_store;
    if (history->placed && !history->move_wanted && !is_opening)
        history->parting = aw_checkpoint_take(history->health, true);
    aw_health_clear(history->health);
    history->health->simulated = simulated;
}

void aw_history_place(aw_history *history, const char *folder, bool simulated)
{
    const bool first = !history->placed;
    const bool stranded = folder && !history->on_disk && aw_history_problem(history);
    const bool same_air = simulated == history->health->simulated;
    if (!first && !stranded && same_air && strcmp(history->folder, folder ? folder : "") == 0)
        return;
    (void)snprintf(history->folder, sizeof history->folder, "%s", folder ? folder : "");
    if (!same_air)
        change_air(history, simulated);
    else if (!first && !history->busy && !history->move_wanted)
        begin_saving(history, false);
    history->placed = history->move_wanted = true;
    /* Opening, then a save, which brings any resets that were asked for in the meantime. */
    for (int step = 0; first && step < 2; step++) {
        aw_history_tick(history);
        aw_job_queue_wait(history->jobs, PATIENCE_S);
    }
}

static void close_store(aw_job *job)
{
    aw_store_close(((task *)job)->history->store);
}

static void on_closed(aw_job *job)
{
    aw_checkpoint_free(&((task *)job)->checkpoint);
}

void aw_history_close(aw_history *history)
{
    bool answers = aw_job_queue_wait(history->jobs, PATIENCE_S);
    if (answers && history->move_wanted) {
        begin_moving(history);
        answers = aw_job_queue_wait(history->jobs, PATIENCE_S);
    }
    /* Twice, since the first may only repeat one that failed. */
    for (int i = 0; i < 2 && answers && history->placed; i++) {
        begin_saving(history, true);
        answers = aw_job_queue_wait(history->jobs, PATIENCE_S);
    }
    if (answers)
        begin(history, close_store, on_closed);
    if (!answers || !aw_job_queue_wait(history->jobs, PATIENCE_S)) {
        aw_log(AW_LOG_ERROR,
               "the latest history is lost, since %.300s does not answer; check its disk",
               history->folder);
        return;
    }
    aw_job_queue_stop(history->jobs);
    free(history);
}

const char *aw_history_problem(const aw_history *history)
{
    return history->problem.text[0] ? history->problem.text : NULL;
}

bool aw_history_is_on_disk(const aw_history *history)
{
    return history->on_disk;
}

void aw_history_send(aw_history *history, aw_job *job)
{
    aw_job_queue_send(history->jobs, job);
}

aw_store *aw_history_store(aw_history *history)
{
    return history->store;
}
