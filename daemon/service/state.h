/* What the parts of the service share, and the changes of state that several of them make.
 * Only the loop's thread touches it, unless noted. */
#pragma once

#include <uv.h>

#include "daemon/advice/no_frames.h"
#include "daemon/config/loader.h"
#include "daemon/output/dispatcher.h"
#include "daemon/service/control_watch.h"
#include "daemon/service/health_monitor.h"
#include "daemon/service/input_change.h"
#include "daemon/service/resources.h"
#include "daemon/service/status_monitor.h"
#include "daemon/service/watchdog.h"

typedef enum {
    AW_PHASE_OPENING, /* another thread has the input and the change */
    AW_PHASE_HOLDING, /* for a subscriber */
    AW_PHASE_RUNNING,
    AW_PHASE_ENDING, /* only the last records remain */
} aw_phase;

/* New settings on their way in. They are adopted whole or not at all. */
typedef struct {
    bool pending;
    bool is_reload;
    aw_settings settings;
    aw_resources resources;
    uv_work_t work;
    unsigned ticks; /* spent opening */
    aw_replacement result;
    aw_error error;
} aw_change;

/* Of why an input decodes nothing. It is made once at most. */
typedef struct {
    aw_counters at_start;
    bool closed;
    bool under_way; /* another thread has what follows, and the input must stay as it is */
    uv_work_t work;
    aw_evidence evidence;
    aw_error explanation;
} aw_diagnosis_task;

typedef struct {
    aw_settings_loader *loader;
    aw_settings settings;
    aw_resources resources;
    aw_input input;
    aw_change change;
    aw_diagnosis_task diagnosis;

    aw_phase phase;
    bool ready;   /* an input has been opened */
    bool started; /* and read from */
    bool subscribed;
    bool reload_wanted;
    bool stopping;
    bool abandoned; /* a thread is stuck in the input, which therefore cannot be closed */
    int exit_status;

    aw_recorder recorder;
    aw_dispatcher dispatcher;
    aw_background_writer *stdout_writer;
    bool stdout_failed;
    aw_status_monitor monitor;
    aw_health_monitor *health;
    aw_watchdog watchdog;
    unsigned reviews; /* since the last status record */
    bool status_due;
    aw_log_limit notice_limit;

    aw_control_watch control;
    uv_loop_t loop;
    uv_async_t wakeup;
    uv_poll_t news; /* open while the phase is AW_PHASE_RUNNING */
    uv_timer_t tick, review, retry;
    uv_signal_t signals[3];
} aw_service;

/* "receiving", "waiting" or "stopped". */
const char *aw_service_state_name(const aw_service *service);

/* The pipeline, or NULL unless it is running. */
aw_pipeline *aw_service_pipeline(const aw_service *service);

/* Brings the status up to date. */
void aw_service_review(aw_service *service);

/* Has the loop act on a change of state, as soon as the present callback has returned. */
void aw_service_wake(aw_service *service);

/* Logs `cause`, if there is one, and goes to the last phase. */
void aw_service_end(aw_service *service, int exit_status, const aw_error *cause);
