/* Keeps the daemon's status up to date, and logs whatever in it needs a person's attention. */
#pragma once

#include "daemon/pipeline/pipeline.h"
#include "daemon/util/log.h"
#include "ipc/record/status_record.h"

typedef struct {
    aw_status status;
    double started_s;
    double reviewed_s;
    double process_cpu_s;

    aw_source_info source;
    double progress_at_s;
    double advise_again_at_s;
    const char *advised;
    struct {
        aw_log_limit overflows, gaps, clock, overload, lines, subscribers, gain, radio;
    } limits;
} aw_status_monitor;

void aw_status_monitor_start(aw_status_monitor *monitor);

/* An input has been opened, and its pipeline has yet to start. */
void aw_status_monitor_follow(aw_status_monitor *monitor, int channel_width_mhz,
                              const aw_source_info *source);

/* `pipeline` is NULL while there is none. */
void aw_status_monitor_review(aw_status_monitor *monitor, aw_pipeline *pipeline, aw_drops drops);
