#include "daemon/service/health_monitor.h"

#include <stdlib.h>

#include "daemon/health/report.h"
#include "daemon/health/vendors.h"
#include "daemon/history/history.h"
#include "daemon/util/log.h"
#include "daemon/web/server.h"
#include "ipc/record/address.h"
#include "radio/clock.h"

struct aw_health_monitor {
    aw_health_host host;
    aw_health *health;
    aw_history *history;
    aw_spectrum *spectrum;
    aw_server *server; /* or NULL */
    int listener;
    bool was_full;
    aw_log_limit alert_limit;
};

aw_health_monitor *aw_health_monitor_create(const aw_health_host *host)
{
    aw_health_monitor *monitor = calloc(1, sizeof *monitor);
    if (!monitor)
        return NULL;
    monitor->host = *host;
    monitor->health = aw_health_create();
    monitor->listener = -1;
    monitor->spectrum = aw_spectrum_create();
    if (monitor->health && monitor->spectrum)
        monitor->history = aw_history_create(host->loop, monitor->health);
    if (!monitor->health || !monitor->history) {
        aw_health_monitor_destroy(monitor);
        return NULL;
    }
    aw_report_prepare();
    monitor->health->vendors = aw_vendors_load(AW_VENDOR_FILE);
    return monitor;
}

void aw_health_monitor_stop(aw_health_monitor *monitor)
{
    aw_server_stop(monitor->server);
    monitor->server = NULL;
    aw_history_close(monitor->history);
    monitor->history = NULL;
}

void aw_health_monitor_destroy(aw_health_monitor *monitor)
{
    if (!monitor)
        return;
    aw_spectrum_destroy(monitor->spectrum);
    aw_health_destroy(monitor->health);
    free(monitor);
}

void aw_health_monitor_configure(aw_health_monitor *monitor, const aw_settings *settings,
                                 bool simulated, int listener)
{
    aw_health_configure(monitor->health, &settings->health);
    aw_history_place(monitor->history, settings->state_dir, simulated);
    if (listener == monitor->listener)
        return;
    const aw_site site = {.settings = monitor->host.settings,
                          .health = monitor->health,
                          .history = monitor->history,
                          .spectrum = monitor->spectrum,
                          .status = monitor->host.status,
                          .recorder = monitor->host.recorder};
    aw_server_stop(monitor->server);
    monitor->server = listener >= 0 ? aw_server_start(monitor->host.loop, listener, &site) : NULL;
    monitor->listener = listener;
}

void aw_health_monitor_observe(aw_health_monitor *monitor, const aw_frame_report *frame)
{
    aw_health_observe(monitor->health, frame);
    const bool full = aw_health_is_full(monitor->health);
    if (full && !monitor->was_full)
        aw_log(AW_LOG_WARNING, "%s", aw_report_full_table(monitor->health).text);
    monitor->was_full = full;
}

void aw_health_monitor_tick(aw_health_monitor *monitor, aw_pipeline *pipeline)
{
    aw_health_call_reports(monitor->health, monitor->host.status->input.live
                                                ? aw_instant_now().wall_ns
                                                : monitor->health->now_ns);
    aw_history_tick(monitor->history);
    if (monitor->server && pipeline)
        aw_spectrum_update(monitor->spectrum, pipeline);
}

void aw_health_monitor_finish(aw_health_monitor *monitor)
{
    aw_health_call_reports(monitor->health, INT64_MAX);
}

static void log_alert(aw_health_monitor *monitor, const aw_alert *alert)
{
    char address[AW_ADDRESS_TEXT_BYTES] = "";
    if (alert->cause != AW_CAUSE_RECEIVER)
        aw_address_format(&alert->transmitter, address);
    aw_log_limited(&monitor->alert_limit, alert->ending ? AW_LOG_INFO : AW_LOG_WARNING,
                   "alert%s%s%s: %s", alert->ending ? " cleared" : "", address[0] ? " for " : "",
                   address, aw_alert_message(alert).text);
}

bool aw_health_monitor_next_record(aw_health_monitor *monitor, aw_record *record)
{
    aw_alert alert;
    if (aw_report_next_alert(monitor->health, monitor->host.recorder, &alert, record)) {
        log_alert(monitor, &alert);
        aw_history_save_soon(monitor->history);
        if (monitor->host.on_alert)
            monitor->host.on_alert(monitor->host.context, &alert);
        return true;
    }
    const aw_transmitter *transmitter = aw_health_next_due(monitor->health);
    if (!transmitter)
        return false;
    aw_health_report report;
    aw_report_transmitter(monitor->health, transmitter, true, &report);
    *record = aw_health_record(monitor->host.recorder, &report);
    return true;
}

bool aw_health_monitor_reset(aw_health_monitor *monitor, const char *address, aw_error *error)
{
    aw_address parsed;
    if (strcasecmp(address, "all") == 0)
        aw_health_reset_all(monitor->health);
    else if (!aw_address_parse(address, &parsed))
        return aw_fail(error, "that is no address; write one such as 02:00:00:00:00:01, or all");
    else if (!aw_health_reset(monitor->health, &parsed))
        return aw_fail(error, "%s has no baseline; ampwatch health lists those that have", address);
    aw_history_save_soon(monitor->history);
    aw_log(AW_LOG_INFO, "reset the baselines of %s", address);
    return true;
}
