/* Turns what the daemon has to say into records, and moves them to the outputs. */
#include "daemon/pipeline/timeline.h"
#include "daemon/service_state.h"

aw_patience aw_flow_patience(const aw_service *service)
{
    if (service->monitor.source.live)
        return AW_WAIT_NEVER;
    return service->settings.source.loop || service->stopping ? AW_WAIT_BRIEFLY
                                                              : AW_WAIT_FOR_STDOUT;
}

const char *aw_flow_state_name(const aw_service *service)
{
    if (service->phase == AW_PHASE_ENDING)
        return "stopped";
    const bool receiving =
        service->phase == AW_PHASE_RUNNING &&
        aw_pipeline_current_state(service->intake.pipeline) != AW_PIPELINE_WAITING;
    return receiving ? "receiving" : "waiting";
}

aw_record aw_flow_status(aw_service *service, aw_recorder *recorder)
{
    aw_status *status = &service->monitor.status;
    status->state = aw_flow_state_name(service);
    status->input.gain_db = service->settings.source.gain_db;
    return aw_status_record(recorder, status, aw_instant_now().wall_ns);
}

void aw_flow_on_alert(void *context, const aw_alert *alert)
{
    aw_service *service = context;
    if (!alert->ending)
        aw_outputs_note_alert(&service->outputs);
}

static bool hold_next_record(aw_service *service)
{
    aw_record record;
    if (aw_health_service_next_record(service->health, &record)) {
        aw_outputs_hold(&service->outputs, record);
        return true;
    }
    if (service->status_due) {
        service->status_due = false;
        aw_outputs_hold(&service->outputs, aw_flow_status(service, &service->recorder));
        return true;
    }
    aw_outputs_let_go(&service->outputs);
    const aw_frame_report *frame = NULL;
    while (service->phase == AW_PHASE_RUNNING &&
           (frame = aw_pipeline_next(service->intake.pipeline))) {
        if (frame->packet) {
            const aw_frame_report disclosed = aw_frame_disclose(frame, service->settings.content);
            aw_health_service_observe(service->health, &disclosed);
            aw_outputs_hold_frame(&service->outputs, &service->recorder, &disclosed);
            return true;
        }
    }
    return false;
}

bool aw_flow_move(aw_service *service)
{
    if (service->phase == AW_PHASE_RUNNING) {
        aw_pipeline_acknowledge(service->intake.pipeline);
        aw_error notice;
        while (aw_pipeline_notice(service->intake.pipeline, &notice))
            aw_log_limited(&service->notice_limit, AW_LOG_WARNING, "%s", notice.text);
    }
    bool delivered = false;
    do
        delivered = aw_outputs_deliver(&service->outputs, aw_flow_patience(service));
    while (delivered && hold_next_record(service));
    aw_outputs_flush(&service->outputs);
    return delivered;
}
