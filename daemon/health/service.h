/* Health tracking as the daemon runs it: records, the history on disk, and the web server.
 * Only the loop's thread calls these. */
#pragma once

#include <uv.h>

#include "daemon/settings.h"
#include "ipc/alert_record.h"
#include "ipc/status_record.h"

typedef struct aw_health_service aw_health_service;

/* All of these outlive the service. */
typedef struct {
    uv_loop_t *loop;
    aw_recorder *recorder;
    const aw_status *status;
    /* Called as each alert is raised or cleared, just before its record goes out. */
    void (*on_alert)(void *context, const aw_alert *alert);
    void *context;
} aw_health_host;

/* Plans an FFT, so no other thread may be doing that. Returns NULL if memory runs out. */
aw_health_service *aw_health_service_create(const aw_health_host *host);

/* Saves what is unsaved, and closes its handles. The loop must run once more afterwards. */
void aw_health_service_stop(aw_health_service *service);

/* After that, and once no other thread plans FFTs. */
void aw_health_service_destroy(aw_health_service *service);

/* `listener` is the socket to serve HTTP on, or -1. It stays the caller's. The first call waits
 * while the history is read. */
void aw_health_service_configure(aw_health_service *service, const aw_settings *settings,
                                 bool simulated, int listener);

void aw_health_service_observe(aw_health_service *service, const aw_frame_report *frame);

/* A few times a second. `pipeline` is NULL while none is running. */
void aw_health_service_tick(aw_health_service *service, aw_pipeline *pipeline);

/* No more frames will come, so every transmitter's last record is due. */
void aw_health_service_finish(aw_health_service *service);

/* Makes the next alert or health record, if one is waiting. */
bool aw_health_service_next_record(aw_health_service *service, aw_record *record);

/* Has a transmitter's baselines learned again, as after a repair, and clears its alerts.
 * `address` may be "all". Returns false, with the reason, if it is malformed or unknown. */
bool aw_health_service_reset(aw_health_service *service, const char *address, aw_error *error);
