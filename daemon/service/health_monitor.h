/* Health tracking as the daemon runs it: records, the history on disk, and the web server.
 * Only the loop's thread calls these. */
#pragma once

#include <uv.h>

#include "daemon/config/settings.h"
#include "ipc/record/alert_record.h"
#include "ipc/record/status_record.h"

typedef struct aw_health_monitor aw_health_monitor;

/* All of these outlive the monitor. */
typedef struct {
    uv_loop_t *loop;
    const aw_settings *settings; /* those in force */
    aw_recorder *recorder;
    const aw_status *status;
    /* Called as each alert is raised or cleared, just before its record goes out. */
    void (*on_alert)(void *context, const aw_alert *alert);
    void *context;
} aw_health_host;

/* Plans an FFT, so no other thread may be doing that. Returns NULL if memory runs out. */
aw_health_monitor *aw_health_monitor_create(const aw_health_host *host);

/* Saves what is unsaved, and closes its handles. The loop must run once more afterwards. */
void aw_health_monitor_stop(aw_health_monitor *monitor);

/* After that, and once no other thread plans FFTs. */
void aw_health_monitor_destroy(aw_health_monitor *monitor);

/* `listener` is the socket to serve HTTP on, or -1. It stays the caller's. The first call waits
 * while the history is read. */
void aw_health_monitor_configure(aw_health_monitor *monitor, const aw_settings *settings,
                                 bool simulated, int listener);

void aw_health_monitor_observe(aw_health_monitor *monitor, const aw_frame_report *frame);

/* A few times a second. `pipeline` is NULL while none is running. */
void aw_health_monitor_tick(aw_health_monitor *monitor, aw_pipeline *pipeline);

/* No more frames will come, so every transmitter's last record is due. */
void aw_health_monitor_finish(aw_health_monitor *monitor);

/* Makes the next alert or health record, if one is waiting. */
bool aw_health_monitor_next_record(aw_health_monitor *monitor, aw_record *record);

/* Has a transmitter's baselines learned again, as after a repair, and clears its alerts.
 * `address` may be "all". Returns false, with the reason, if it is malformed or unknown. */
bool aw_health_monitor_reset(aw_health_monitor *monitor, const char *address, aw_error *error);
