/* Finds out, off the event loop, why nothing decodes. */
#include "daemon/service_state.h"

enum { FAIR_CHANCE_S = 3 }; /* of signal; an access point sends thirty beacons in that time */

/* Runs on a thread of libuv's. */
static void explain(uv_work_t *work)
{
    aw_inquiry *inquiry = work->data;
    aw_explain_no_frames(&inquiry->evidence, &inquiry->explanation);
}

static void on_explained(uv_work_t *work, int status)
{
    (void)status;
    aw_inquiry *inquiry = work->data;
    inquiry->under_way = false;
    aw_log(AW_LOG_WARNING, "%s", inquiry->explanation.text);
    aw_service_advance(work->loop->data);
}

void aw_inquiry_consider(aw_service *service)
{
    aw_inquiry *inquiry = &service->inquiry;
    if (service->phase != AW_PHASE_RUNNING || inquiry->closed || service->stopping ||
        service->change.pending)
        return;
    aw_pipeline *pipeline = service->intake.pipeline;
    const aw_source_info *source = &service->monitor.source;
    const aw_counters counters = aw_pipeline_counters(pipeline);
    aw_evidence *evidence = &inquiry->evidence;
    *evidence = (aw_evidence){.config = service->settings.source,
                              .sample_rate_hz = source->sample_rate_hz,
                              .counters = aw_counters_since(&counters, &inquiry->at_start)};
    inquiry->closed = evidence->counters.frames.decoded > 0;

    aw_error unused;
    const bool had_chance =
        (double)evidence->counters.samples.received >= FAIR_CHANCE_S * source->sample_rate_hz ||
        (aw_pipeline_current_state(pipeline) == AW_PIPELINE_FINISHED &&
         aw_pipeline_outcome(pipeline, &unused) == AW_READ_END);
    if (inquiry->closed || !had_chance || !aw_pipeline_excerpt(pipeline, &evidence->excerpt))
        return;
    inquiry->closed = inquiry->under_way = true;
    inquiry->work.data = inquiry;
    uv_queue_work(&service->loop, &inquiry->work, explain, on_explained);
}
