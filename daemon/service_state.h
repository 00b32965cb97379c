/* What the parts of the daemon share. Only the loop's thread touches it, unless noted. */
#pragma once

#include <uv.h>

#include "daemon/claims.h"
#include "daemon/configuration.h"
#include "daemon/explanation.h"
#include "daemon/health/service.h"
#include "daemon/monitor.h"
#include "daemon/outputs.h"
#include "daemon/watchdog.h"

typedef enum {
    AW_PHASE_OPENING, /* another thread has the intake and the change */
    AW_PHASE_HOLDING, /* for a subscriber */
    AW_PHASE_RUNNING,
    AW_PHASE_ENDING, /* only the last records remain */
} aw_phase;

/* New settings on their way in. They are adopted whole or not at all. */
typedef struct {
    bool pending;
    bool is_reload;
    aw_settings settings;
    aw_claims claims;
    uv_work_t work;
    unsigned ticks; /* spent opening */
    aw_replacement result;
    aw_error error;
} aw_change;

/* Into why an intake decodes nothing. It is held once at most. */
typedef struct {
    aw_counters at_start;
    bool closed;
    bool under_way; /* another thread has what follows, and the intake must stay as it is */
    uv_work_t work;
    aw_evidence evidence;
    aw_error explanation;
} aw_inquiry;

typedef struct {
    aw_configuration *configuration;
    aw_settings settings;
    aw_claims claims;
    aw_intake intake;
    aw_change change;
    aw_inquiry inquiry;

    aw_phase phase;
    bool ready;   /* an intake has been opened */
    bool started; /* and read from */
    bool subscribed;
    bool reload_wanted;
    bool stopping;
    bool abandoned; /* a thread is stuck in the intake, which therefore cannot be closed */
    int exit_status;

    aw_recorder recorder;
    aw_outputs outputs;
    aw_spool *stdout_spool;
    bool stdout_failed;
    aw_monitor monitor;
    aw_health_service *health;
    aw_watchdog watchdog;
    unsigned reviews; /* since the last status record */
    bool status_due;
    aw_log_limit notice_limit;

    bool owes_answer; /* to `asker`, once the pending change has been adopted or refused */
    aw_asker asker;
    uv_poll_t *control_watch;

    uv_loop_t loop;
    uv_poll_t news; /* open while the phase is AW_PHASE_RUNNING */
    uv_timer_t tick, review, retry;
    uv_signal_t signals[3];
} aw_service;

/* service.c */

/* Does whatever can be done now: moves records out, and goes on to the next phase. */
void aw_service_advance(aw_service *service);

/* Starts the pipeline that has been opened, once nothing holds it back. */
void aw_service_begin_receiving(aw_service *service);

/* Logs `cause`, if there is one, and goes to the last phase. */
void aw_service_end(aw_service *service, int exit_status, const aw_error *cause);

/* Sets the review's timer from the settings. */
void aw_service_schedule_reviews(aw_service *service);

/* flow.c */

/* Moves out all that can go now. Returns false if an output is holding things up. */
bool aw_flow_move(aw_service *service);

/* How long an output that is behind is waited for. */
aw_patience aw_flow_patience(const aw_service *service);

/* "receiving", "waiting" or "stopped". */
const char *aw_flow_state_name(const aw_service *service);

/* The status as of the last review. */
aw_record aw_flow_status(aw_service *service, aw_recorder *recorder);

/* Health tracking calls this with the service. */
void aw_flow_on_alert(void *context, const aw_alert *alert);

/* change.c */

/* Claims what `settings` need, and makes them the pending change. */
bool aw_change_prepare(aw_service *service, const aw_settings *settings, aw_error *error);

/* Reads the configuration again. Bad settings are logged and leave the old ones in force. */
void aw_change_reload(aw_service *service);

/* The same for settings that have been checked. No change is pending. */
void aw_change_apply(aw_service *service, const aw_settings *settings);

/* Replaces the intake as the pending change asks. Its pipeline is not running. */
void aw_change_open(aw_service *service);

/* requests.c */

/* Has the loop answer `control`, which may be NULL, in place of the socket that it answered. */
void aw_requests_watch(aw_service *service, aw_control *control);

/* Answers what is waiting. Sending can swallow ZeroMQ's signal, so call it now and then too. */
void aw_requests_serve(aw_service *service);

/* Tells whoever asked for the pending change how it ended. `failure` is NULL if it went well. */
void aw_requests_conclude(aw_service *service, const aw_error *failure);

/* inquiry.c */

/* Starts the inquiry if a running intake has had its chance and has decoded nothing. */
void aw_inquiry_consider(aw_service *service);
