#include "daemon/service/records.h"

#include "radio/clock.h"

aw_wait_policy aw_records_wait_policy(const aw_service *service)
{
    if (service->monitor.source.live)
        return AW_WAIT_NEVER;
    return service->settings.source.loop || service->stopping ? AW_WAIT_BRIEFLY
                                                              : AW_WAIT_FOR_WRITERS;
}

aw_record aw_records_status(aw_service *service, aw_recorder *recorder)
{
    aw_status *status = &service->monitor.status;
    status->state = aw_service_state_name(service);
    status->input.gain_db = service->settings.source.gain_db;
    return aw_status_record(recorder, status, aw_instant_now().wall_ns);
}

void aw_records_on_alert(void *context, const aw_alert *alert)
{
    aw_service *service = context;
    if (!alert->ending)
        aw_dispatcher_note_alert(&service->dispatcher);
}

static bool hold_next_record(aw_service *service)
{
    aw_record record;
    if (aw_health_monitor_next_record(service->health, &record)) {
        aw_dispatcher_hold(&service->dispatcher, record);
        return true;
    }
    if (service->status_due) {
        service->status_due = false;
        aw_dispatcher_hold(&service->dispatcher, aw_records_status(service, &service->recorder));
        return true;
    }
    aw_dispatcher_let_go(&service->dispatcher);
    const aw_frame_report *frame = NULL;
    while (service->phase == AW_PHASE_RUNNING &&
           (frame = aw_pipeline_next(service->input.pipeline))) {
        if (frame->packet) {
            const aw_frame_report disclosed = aw_frame_disclose(frame, service->settings.content);
            aw_health_monitor_observe(service->health, &disclosed);
            aw_dispatcher_hold_frame(&service->dispatcher, &service->recorder, &disclosed);
            return true;
        }
    }
    return false;
}

bool aw_records_deliver(aw_service *service)
{
    if (service->phase == AW_PHASE_RUNNING) {
        aw_pipeline_acknowledge(service->input.pipeline);
        aw_error notice;
        while (aw_pipeline_notice(service->input.pipeline, &notice))
            aw_log_limited(&service->notice_limit, AW_LOG_WARNING, "%s", notice.text);
    }
    bool delivered = false;
    do
        delivered = aw_dispatcher_deliver(&service->dispatcher, aw_records_wait_policy(service));
    while (delivered && hold_next_record(service));
    aw_dispatcher_flush(&service->dispatcher);
    return delivered;
}
