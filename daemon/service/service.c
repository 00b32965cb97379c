#include "daemon/service/service.h"

#include <errno.h>
#include <string.h>
#include <systemd/sd-daemon.h>
#include <unistd.h>

#include "daemon/pipeline/summary.h"
#include "daemon/service/diagnosis_task.h"
#include "daemon/service/reconfigure.h"
#include "daemon/service/records.h"
#include "daemon/service/requests.h"

enum { RETRY_MS = 2, LOG_QUEUE_BYTES = 1 << 16 };

static void advance(aw_service *service);

static void on_retry(uv_timer_t *timer)
{
    advance(timer->loop->data);
}

static void after_draining(aw_service *service)
{
    aw_diagnosis_task_consider(service);
    if (service->diagnosis.under_way)
        return;
    aw_error cause;
    const aw_read_status outcome = aw_pipeline_outcome(service->input.pipeline, &cause);
    if (outcome == AW_READ_FAILED) {
        aw_service_end(service, AW_EXIT_FAILED, &cause);
    } else if (service->stopping || (outcome == AW_READ_END && !service->change.pending)) {
        aw_service_end(service, AW_EXIT_DONE, NULL);
    } else {
        if (outcome == AW_READ_CHANGED)
            aw_log_limited(&service->notice_limit, AW_LOG_WARNING, "%s", cause.text);
        if (!service->change.pending)
            service->change = (aw_change){
                .pending = true, .settings = service->settings, .resources = service->resources};
        aw_service_review(service);
        aw_reconfigure_input(service);
    }
}

/* A recording's last lines are waited for here, where a signal can still end the wait. */
static bool has_said_everything(const aw_service *service)
{
    return aw_records_wait_policy(service) != AW_WAIT_FOR_WRITERS || !service->stdout_writer ||
           aw_background_writer_is_idle(service->stdout_writer);
}

/* Does whatever can be done now: moves records out, and goes on to the next phase. */
static void advance(aw_service *service)
{
    bool delivered = aw_records_deliver(service);
    if (delivered && service->phase == AW_PHASE_RUNNING &&
        aw_pipeline_current_state(service->input.pipeline) == AW_PIPELINE_FINISHED) {
        after_draining(service);
        delivered = aw_records_deliver(service);
    }
    service->monitor.status.state = aw_service_state_name(service);
    if (service->phase == AW_PHASE_ENDING && delivered && has_said_everything(service))
        uv_stop(&service->loop);
    else if (service->phase == AW_PHASE_ENDING || !delivered)
        uv_timer_start(&service->retry, on_retry, RETRY_MS, 0);
}

static void on_news(uv_poll_t *news, int status, int events)
{
    (void)status;
    (void)events;
    advance(news->loop->data);
}

/* Starts the pipeline that has been opened, once nothing holds it back. */
static void begin_receiving(aw_service *service)
{
    if (service->settings.wait_subscriber && !service->started && !service->subscribed)
        return;
    aw_pipeline *pipeline = service->input.pipeline;
    aw_error error;
    if (!aw_pipeline_start(pipeline, &service->monitor.status.counters, &error)) {
        aw_service_end(service, AW_EXIT_FAILED, &error);
        return;
    }
    uv_poll_init(&service->loop, &service->news, aw_pipeline_descriptor(pipeline));
    uv_poll_start(&service->news, UV_READABLE, on_news);
    service->phase = AW_PHASE_RUNNING;
    service->started = true;
}

static void stop(aw_service *service)
{
    service->stopping = true;
    if (service->phase == AW_PHASE_RUNNING)
        aw_pipeline_stop(service->input.pipeline);
    else if (service->phase != AW_PHASE_ENDING)
        aw_service_end(service, AW_EXIT_DONE, NULL);
}

static void reload_if_wanted(aw_service *service)
{
    if (!service->reload_wanted || service->change.pending || service->stopping ||
        service->phase == AW_PHASE_ENDING)
        return;
    service->reload_wanted = false;
    aw_reconfigure_reload(service);
}

static void on_signal(uv_signal_t *handle, int signal_number)
{
    aw_service *service = handle->loop->data;
    if (signal_number == SIGHUP)
        service->reload_wanted = true;
    else
        stop(service);
    reload_if_wanted(service);
    advance(service);
}

/* A reader that has gone away, as `head` does, is no failure; a full disk is. */
static void check_stdout(aw_service *service)
{
    const int failure =
        service->stdout_writer ? aw_descriptor_sink_failure(service->stdout_writer) : 0;
    if (failure == 0 || service->stdout_failed)
        return;
    service->stdout_failed = true;
    if (failure != EPIPE)
        service->exit_status = AW_EXIT_FAILED;
    const bool has_others = aw_outputs_exist(&service->resources.outputs);
    aw_log(failure == EPIPE ? AW_LOG_INFO : AW_LOG_ERROR, "cannot write to standard output: %s; %s",
           strerror(failure), has_others ? "only publishing from now on" : "stopping");
    if (!has_others)
        stop(service);
}

static void check_for_hang(aw_service *service)
{
    aw_stall stall = {.stage = AW_STAGE_READER};
    bool opening = service->phase == AW_PHASE_OPENING;
    if (opening) {
        stall.checks = ++service->change.ticks;
    } else if (service->phase == AW_PHASE_RUNNING) {
        stall = aw_pipeline_check(service->input.pipeline);
        opening = aw_source_is_opening(service->input.source);
    }
    aw_error cause;
    const bool alive = aw_watchdog_tick(&service->watchdog, stall, opening,
                                        service->settings.hang_timeout_s, &cause);
    /* Nobody who asked for a stop wants to wait while firmware loads. */
    if (!alive || (opening && stall.checks > 2 && service->stopping)) {
        service->abandoned = true;
        aw_service_end(service, alive ? AW_EXIT_DONE : AW_EXIT_FAILED, alive ? NULL : &cause);
    }
}

static void on_tick(uv_timer_t *timer)
{
    aw_service *service = timer->loop->data;
    /* A tick after the first subscription was seen, so that a client's others have arrived too. */
    if (service->phase == AW_PHASE_HOLDING)
        begin_receiving(service);
    service->subscribed = aw_dispatcher_tend(&service->dispatcher);
    aw_requests_serve(service);
    check_stdout(service);
    check_for_hang(service);
    aw_health_monitor_tick(service->health, aw_service_pipeline(service));
    reload_if_wanted(service);
    advance(service);
}

static unsigned reviews_per_status(const aw_service *service)
{
    return (unsigned)ceil(service->settings.status_interval_s);
}

static void on_review(uv_timer_t *timer)
{
    aw_service *service = timer->loop->data;
    if (!service->started || service->phase == AW_PHASE_ENDING)
        return;
    aw_service_review(service);
    aw_diagnosis_task_consider(service);
    if (++service->reviews >= reviews_per_status(service)) {
        const aw_counters *counters = &service->monitor.status.counters;
        sd_notifyf(0, "STATUS=%s; %ju frames decoded, %ju failed, %ju shed",
                   aw_service_state_name(service), (uintmax_t)counters->frames.decoded,
                   (uintmax_t)counters->frames.failed, (uintmax_t)counters->frames.shed);
        service->reviews = 0;
        service->status_due = true;
        advance(service);
    }
}

/* At least one a second, so that the log does not wait for a rare status record. */
static void schedule_reviews(aw_service *service)
{
    const uint64_t period_ms =
        (uint64_t)llround(1e3 * service->settings.status_interval_s / reviews_per_status(service));
    if (uv_timer_get_repeat(&service->review) != period_ms)
        uv_timer_start(&service->review, on_review, period_ms, period_ms);
}

static void on_wakeup(uv_async_t *wakeup)
{
    aw_service *service = wakeup->loop->data;
    schedule_reviews(service);
    if (service->phase == AW_PHASE_HOLDING)
        begin_receiving(service);
    advance(service);
}

static void on_request(uv_poll_t *poll, int status, int events)
{
    (void)status;
    (void)events;
    aw_requests_serve(poll->loop->data);
    advance(poll->loop->data);
}

static void start_loop(aw_service *service)
{
    static const int signal_numbers[] = {SIGINT, SIGTERM, SIGHUP};
    service->loop.data = service;
    for (size_t i = 0; i < AW_COUNT(signal_numbers); i++) {
        uv_signal_init(&service->loop, &service->signals[i]);
        uv_signal_start(&service->signals[i], on_signal, signal_numbers[i]);
    }
    service->control = (aw_control_watch){.loop = &service->loop, .on_request = on_request};
    uv_async_init(&service->loop, &service->wakeup, on_wakeup);
    uv_timer_init(&service->loop, &service->retry);
    uv_timer_init(&service->loop, &service->review);
    uv_timer_init(&service->loop, &service->tick);
    uv_timer_start(&service->tick, on_tick, AW_WATCHDOG_TICK_MS, AW_WATCHDOG_TICK_MS);
}

static void close_handle(uv_handle_t *handle, void *unused)
{
    (void)unused;
    if (!uv_is_closing(handle))
        uv_close(handle, NULL);
}

static void close_loop(aw_service *service)
{
    uv_walk(&service->loop, close_handle, NULL);
    uv_run(&service->loop, UV_RUN_DEFAULT);
    uv_loop_close(&service->loop);
}

static void release_resources(aw_service *service)
{
    aw_control_watch_set(&service->control, NULL);
    if (service->change.pending)
        aw_resources_release(&service->change.resources, &service->resources, 0);
    if (service->dispatcher.disk_failed && service->exit_status == AW_EXIT_DONE)
        service->exit_status = AW_EXIT_FAILED;
    if (service->stdout_writer &&
        !aw_background_writer_drain(service->stdout_writer, AW_BRIEF_WAIT_S))
        aw_log(AW_LOG_WARNING, "standard output is not being read; its last records are dropped");
    check_stdout(service);
    aw_background_writer_close(service->stdout_writer);
    aw_resources_release(&service->resources, &AW_NO_RESOURCES, 1000 * AW_BRIEF_WAIT_S);
}

static void serve(aw_service *service)
{
    aw_error error;
    start_loop(service);
    if (aw_reconfigure_prepare(service, &service->settings, &error)) {
        aw_reconfigure_input(service);
        uv_run(&service->loop, UV_RUN_DEFAULT);
    } else {
        aw_service_end(service, AW_EXIT_FAILED, &error);
    }
    if (service->started)
        aw_log_summary(&service->monitor.status.counters, service->monitor.source.sample_rate_hz);
    aw_health_monitor_stop(service->health);
    release_resources(service);
}

/* The log, too, must not block the loop. */
static void queue_log_line(void *writer, const char *line, size_t length)
{
    aw_background_writer_send(writer, line, length);
}

int aw_service_run(aw_settings_loader *loader, const aw_settings *settings)
{
    aw_service service = {
        .loader = loader,
        .settings = *settings,
        .resources = AW_NO_RESOURCES,
        .phase = AW_PHASE_HOLDING,
        .watchdog = aw_watchdog_start(),
    };
    aw_error error = {"cannot start the event loop; raise the limit on open files"};
    aw_background_writer *log =
        aw_descriptor_sink_open("log", STDERR_FILENO, LOG_QUEUE_BYTES, &error);
    if (!log || uv_loop_init(&service.loop) != 0) {
        aw_log(AW_LOG_ERROR, "%s", error.text);
        aw_background_writer_close(log);
        return AW_EXIT_FAILED;
    }
    (void)signal(SIGPIPE, SIG_IGN);
    aw_recorder_start(&service.recorder, settings->sensor);
    aw_status_monitor_start(&service.monitor);
    service.health = aw_health_monitor_create(&(aw_health_host){.loop = &service.loop,
                                                                .settings = &service.settings,
                                                                .recorder = &service.recorder,
                                                                .status = &service.monitor.status,
                                                                .on_alert = aw_records_on_alert,
                                                                .context = &service});
    if (!service.health) {
        aw_log(AW_LOG_ERROR, "cannot start health tracking; free some memory");
        aw_background_writer_close(log);
        return AW_EXIT_FAILED;
    }

    aw_log_divert(queue_log_line, log);
    serve(&service);
    aw_log_divert(NULL, NULL);
    aw_background_writer_drain(log, AW_BRIEF_WAIT_S);
    aw_background_writer_close(log);
    if (service.abandoned)
        _exit(service.exit_status);

    alarm((unsigned)ceil(service.settings.hang_timeout_s) + 5); /* a driver can hang here too */
    aw_input_close(&service.input);
    alarm(0);
    close_loop(&service);
    aw_health_monitor_destroy(service.health);
    return service.exit_status;
}
