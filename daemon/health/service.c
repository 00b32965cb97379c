#include "daemon/health/service.h"

#include <stdlib.h>

#include "daemon/health/history.h"
#include "daemon/health/report.h"
#include "daemon/health/vendors.h"
#include "daemon/log.h"
#include "daemon/pipeline/timeline.h"
#include "daemon/web/server.h"
#include "ipc/address.h"

struct aw_health_service {
    aw_health_host host;
    aw_health *health;
    aw_history *history;
    aw_spectrum *spectrum;
    aw_server *server; /* or NULL */
    int listener;
    bool was_full;
    aw_log_limit alert_limit;
};

aw_health_service *aw_health_service_create(const aw_health_host *host)
{
    aw_health_service *service = calloc(1, sizeof *service);
    if (!service)
        return NULL;
    service->host = *host;
    service->health = aw_health_create();
    service->listener = -1;
    service->spectrum = aw_spectrum_create();
    if (service->health && service->spectrum)
        service->history = aw_history_create(host->loop, service->health);
    if (!service->health || !service->history) {
        aw_health_service_destroy(service);
        return NULL;
    }
    aw_report_prepare();
    service->health->vendors = aw_vendors_load(AW_VENDOR_FILE);
    return service;
}

void aw_health_service_stop(aw_health_service *service)
{
    aw_server_stop(service->server);
    service->server = NULL;
    aw_history_close(service->history);
    service->history = NULL;
}

void aw_health_service_destroy(aw_health_service *service)
{
    if (!service)
        return;
    aw_spectrum_destroy(service->spectrum);
    aw_health_destroy(service->health);
    free(service);
}

void aw_health_service_configure(aw_health_service *service, const aw_settings *settings,
                                 bool simulated, int listener)
{
    aw_health_configure(service->health, &settings->health);
    aw_history_place(service->history, settings->state_dir, simulated);
    if (listener == service->listener)
        return;
    const aw_site site = {.health = service->health,
                          .history = service->history,
                          .spectrum = service->spectrum,
                          .status = service->host.status,
                          .recorder = service->host.recorder};
    aw_server_stop(service->server);
    service->server = listener >= 0 ? aw_server_start(service->host.loop, listener, &site) : NULL;
    service->listener = listener;
}

void aw_health_service_observe(aw_health_service *service, const aw_frame_report *frame)
{
    aw_health_observe(service->health, frame);
    const bool full = aw_health_is_full(service->health);
    if (full && !service->was_full)
        aw_log(AW_LOG_WARNING, "%s", aw_report_full_table(service->health).text);
    service->was_full = full;
}

void aw_health_service_tick(aw_health_service *service, aw_pipeline *pipeline)
{
    aw_health_call_reports(service->health, service->host.status->input.live
                                                ? aw_instant_now().wall_ns
                                                : service->health->now_ns);
    aw_history_tick(service->history);
    if (service->server && pipeline)
        aw_spectrum_update(service->spectrum, pipeline);
}

void aw_health_service_finish(aw_health_service *service)
{
    aw_health_call_reports(service->health, INT64_MAX);
}

static void log_alert(aw_health_service *service, const aw_alert *alert)
{
    char address[AW_ADDRESS_TEXT_BYTES] = "";
    if (alert->cause != AW_CAUSE_RECEIVER)
        aw_address_format(&alert->transmitter, address);
    aw_log_limited(&service->alert_limit, alert->ending ? AW_LOG_INFO : AW_LOG_WARNING,
                   "alert%s%s%s: %s", alert->ending ? " cleared" : "", address[0] ? " for " : "",
                   address, aw_alert_message(alert).text);
}

bool aw_health_service_next_record(aw_health_service *service, aw_record *record)
{
    aw_alert alert;
    if (aw_report_next_alert(service->health, service->host.recorder, &alert, record)) {
        log_alert(service, &alert);
        aw_history_save_soon(service->history);
        if (service->host.on_alert)
            service->host.on_alert(service->host.context, &alert);
        return true;
    }
    const aw_transmitter *transmitter = aw_health_next_due(service->health);
    if (!transmitter)
        return false;
    aw_health_report report;
    aw_report_transmitter(service->health, transmitter, true, &report);
    *record = aw_health_record(service->host.recorder, &report);
    return true;
}

bool aw_health_service_reset(aw_health_service *service, const char *address, aw_error *error)
{
    aw_address parsed;
    if (strcasecmp(address, "all") == 0)
        aw_health_reset_all(service->health);
    else if (!aw_address_parse(address, &parsed))
        return aw_fail(error, "that is no address; write one such as 02:00:00:00:00:01, or all");
    else if (!aw_health_reset(service->health, &parsed))
        return aw_fail(error, "%s has no baseline; ampwatch health lists those that have", address);
    aw_history_save_soon(service->history);
    aw_log(AW_LOG_INFO, "reset the baselines of %s", address);
    return true;
}
