#include "daemon/service/state.h"

#include <systemd/sd-daemon.h>

const char *aw_service_state_name(const aw_service *service)
{
    if (service->phase == AW_PHASE_ENDING)
        return "stopped";
    const bool receiving =
        service->phase == AW_PHASE_RUNNING &&
        aw_pipeline_current_state(service->input.pipeline) != AW_PIPELINE_WAITING;
    return receiving ? "receiving" : "waiting";
}

aw_pipeline *aw_service_pipeline(const aw_service *service)
{
    return service->phase == AW_PHASE_RUNNING ? service->input.pipeline : NULL;
}

void aw_service_review(aw_service *service)
{
    aw_status_monitor_review(&service->monitor, aw_service_pipeline(service),
                             service->dispatcher.drops);
}

void aw_service_wake(aw_service *service)
{
    uv_async_send(&service->wakeup);
}

void aw_service_end(aw_service *service, int exit_status, const aw_error *cause)
{
    if (cause)
        aw_log(AW_LOG_ERROR, "%s", cause->text);
    if (exit_status != AW_EXIT_DONE)
        service->exit_status = exit_status;
    sd_notify(0, "STOPPING=1");
    aw_control_watch_answer(&service->control,
                            cause ? cause : &(aw_error){"the daemon is stopping"});
    aw_dispatcher_settle(
        &service->dispatcher); /* so that the last status counts all that was lost */
    aw_service_review(service);
    if (service->phase == AW_PHASE_RUNNING)
        uv_close((uv_handle_t *)&service->news, NULL);
    service->abandoned |= service->phase == AW_PHASE_OPENING;
    aw_health_monitor_finish(service->health);
    service->status_due = service->started;
    service->phase = AW_PHASE_ENDING;
}
