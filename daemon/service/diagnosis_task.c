#include "daemon/service/diagnosis_task.h"

enum { FAIR_CHANCE_S = 3 }; /* of signal; an access point sends thirty beacons in that time */

/* Runs on a thread of libuv's. */
static void explain(uv_work_t *work)
{
    aw_diagnosis_task *diagnosis = work->data;
    aw_explain_no_frames(&diagnosis->evidence, &diagnosis->explanation);
}

static void on_explained(uv_work_t *work, int status)
{
    (void)status;
    aw_diagnosis_task *diagnosis = work->data;
    diagnosis->under_way = false;
    aw_log(AW_LOG_WARNING, "%s", diagnosis->explanation.text);
    aw_service_wake(work->loop->data);
}

void aw_diagnosis_task_consider(aw_service *service)
{
    aw_diagnosis_task *diagnosis = &service->diagnosis;
    if (service->phase != AW_PHASE_RUNNING || diagnosis->closed || service->stopping ||
        service->change.pending)
        return;
    aw_pipeline *pipeline = service->input.pipeline;
    const aw_source_info *source = &service->monitor.source;
    const aw_counters counters = aw_pipeline_counters(pipeline);
    aw_evidence *evidence = &diagnosis->evidence;
    *evidence = (aw_evidence){.config = service->settings.source,
                              .sample_rate_hz = source->sample_rate_hz,
                              .counters = aw_counters_since(&counters, &diagnosis->at_start)};
    diagnosis->closed = evidence->counters.frames.decoded > 0;

    aw_error unused;
    const bool had_chance =
        (double)evidence->counters.samples.received >= FAIR_CHANCE_S * source->sample_rate_hz ||
        (aw_pipeline_current_state(pipeline) == AW_PIPELINE_FINISHED &&
         aw_pipeline_outcome(pipeline, &unused) == AW_READ_END);
    if (diagnosis->closed || !had_chance ||
        !aw_pipeline_loudest_span(pipeline, &evidence->loudest_span))
        return;
    diagnosis->closed = diagnosis->under_way = true;
    diagnosis->work.data = diagnosis;
    uv_queue_work(&service->loop, &diagnosis->work, explain, on_explained);
}
