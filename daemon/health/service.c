#include "daemon/health/service.h"

#include <stdlib.h>

#include "daemon/health/report.h"
#include "daemon/health/vendors.h"
#include "daemon/log.h"
#include "ipc/address.h"

struct aw_health_service {
    aw_health_host host;
    aw_health *health;
    aw_log_limit alert_limit;
};

aw_health_service *aw_health_service_create(const aw_health_host *host)
{
    aw_health_service *service = calloc(1, sizeof *service);
    if (!service)
        return NULL;
    service->host = *host;
    service->health = aw_health_create();
    if (!service->health) {
        aw_health_service_destroy(service);
        return NULL;
    }
    service->health->vendors = aw_vendors_load(AW_VENDOR_FILE);
    return service;
}

void aw_health_service_stop(aw_health_service *service)
{
    (void)service;
}

void aw_health_service_destroy(aw_health_service *service)
{
    if (!service)
        return;
    aw_health_destroy(service->health);
    free(service);
}

void aw_health_service_configure(aw_health_service *service, const aw_settings *settings,
                                 int listener)
{
    (void)listener;
    aw_health_configure(service->health, &settings->health);
}

void aw_health_service_observe(aw_health_service *service, const aw_frame_report *frame)
{
    service->health->simulated = service->host.status->input.simulated;
    aw_health_observe(service->health, frame);
}

void aw_health_service_tick(aw_health_service *service, aw_pipeline *pipeline)
{
    (void)pipeline;
    aw_health_call_reports(service->health, service->health->now_ns);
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
    if (!aw_address_parse(address, &parsed))
        return aw_fail(error, "that is no address; write one such as 02:00:00:00:00:01");
    if (!aw_health_reset(service->health, &parsed))
        return aw_fail(error, "%s has no baseline; ampwatch health lists those that have", address);
    aw_log(AW_LOG_INFO, "reset the baselines of %s", address);
    return true;
}
