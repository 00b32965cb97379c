#include "daemon/service/status_monitor.h"

#include <inttypes.h>

#include "daemon/advice/gain.h"
#include "daemon/pipeline/summary.h"
#include "radio/clock.h"
#include "radio/soapy/status.h"

enum { PROGRESS_EVERY_S = 10, REPEAT_ADVICE_S = 3600 };

static const aw_levels unmeasured = {NAN, NAN, NAN, NAN};

static double process_cpu_s(void)
{
    return aw_clock_process_cpu_s() + aw_radio_status_cpu_s();
}

static void log_radio(aw_status_monitor *monitor)
{
    aw_error description;
    if (aw_radio_status_take_description(&description))
        aw_log_limited(&monitor->limits.radio, AW_LOG_INFO, "%s", description.text);
}

void aw_status_monitor_start(aw_status_monitor *monitor)
{
    const double now_s = aw_clock_now_s();
    *monitor = (aw_status_monitor){
        .status = {.input = {.sample_rate_hz = NAN, .frequency_hz = NAN}, .levels = unmeasured},
        .started_s = now_s,
        .reviewed_s = now_s,
        .process_cpu_s = process_cpu_s(),
    };
}

void aw_status_monitor_follow(aw_status_monitor *monitor, int channel_width_mhz,
                              const aw_source_info *source)
{
    aw_status *status = &monitor->status;
    status->input.live = source->live;
    status->input.simulated = source->simulated;
    status->input.sample_rate_hz = source->sample_rate_hz;
    status->input.frequency_hz = source->frequency_hz;
    status->input.channel_width_mhz = channel_width_mhz;
    monitor->source = *source;
    monitor->progress_at_s = aw_clock_now_s() + PROGRESS_EVERY_S;
    monitor->advised = NULL;
    monitor->limits.radio = (aw_log_limit){0};
    log_radio(monitor);
}

static void log_losses(aw_status_monitor *monitor, const aw_counters *news)
{
    if (news->events.overflows > 0)
        aw_log_limited(&monitor->limits.overflows, AW_LOG_WARNING,
                       "the radio overflowed (%" PRIu64
                       " times so far); lower --rate, or give it a "
                       "faster link",
                       monitor->status.counters.events.overflows);
    if (news->events.gaps > 0 && !aw_radio_status_estimates_gaps())
        aw_log_limited(&monitor->limits.gaps, AW_LOG_WARNING,
                       "there is a gap in the timestamps (%" PRIu64 " so far); check the link to "
                       "the radio",
                       monitor->status.counters.events.gaps);
    if (news->events.clock_steps > 0)
        aw_log_limited(&monitor->limits.clock, AW_LOG_WARNING,
                       "the wall clock stepped, and records' times with it; no samples were lost");
    if (news->frames.rescues_shed + news->frames.shed + news->samples.shed > 0)
        aw_log_limited(&monitor->limits.overload, AW_LOG_WARNING,
                       "overloaded: shed %" PRIu64 " rescue attempts, %" PRIu64
                       " frames and %" PRIu64
                       " samples; free a core, add --workers or narrow the channel",
                       news->frames.rescues_shed, news->frames.shed, news->samples.shed);
}

static void review_drops(aw_status_monitor *monitor, aw_drops drops)
{
    if (drops.stdout_records > monitor->status.drops.stdout_records)
        aw_log_limited(&monitor->limits.lines, AW_LOG_WARNING,
                       "dropped %" PRIu64 " records so far that standard output did not take; read "
                       "it faster, or leave out --json",
                       drops.stdout_records);
    if (drops.subscriber_overruns > monitor->status.drops.subscriber_overruns)
        aw_log_limited(&monitor->limits.subscribers, AW_LOG_WARNING,
                       "a subscriber has fallen behind, and its records are dropped until it "
                       "catches up; it can count them by seq");
    monitor->status.drops = drops;
}

static void review_gain(aw_status_monitor *monitor, const aw_counters *news, double now_s)
{
    const aw_gain_advice advice = aw_advise_gain(&monitor->status.levels, news);
    monitor->status.gain_advice = advice.key;
    if (!advice.key || (advice.key == monitor->advised && now_s < monitor->advise_again_at_s))
        return;
    aw_log_limited(&monitor->limits.gain, AW_LOG_WARNING, "%s", advice.text);
    monitor->advised = advice.key;
    monitor->advise_again_at_s = now_s + REPEAT_ADVICE_S;
}

static void log_progress(aw_status_monitor *monitor, double now_s)
{
    if (monitor->source.total_samples == 0 || now_s < monitor->progress_at_s)
        return;
    char text[96];
    aw_describe_progress(&monitor->status.counters, &monitor->source, text, sizeof text);
    aw_log(AW_LOG_INFO, "%s", text);
    monitor->progress_at_s = now_s + PROGRESS_EVERY_S;
}

static void review_load(aw_status_monitor *monitor, const aw_counters *news, double now_s)
{
    aw_status *status = &monitor->status;
    const double elapsed_s = now_s - monitor->reviewed_s;
    const double cpu_s = process_cpu_s();
    for (aw_stage stage = 0; stage < AW_STAGE_COUNT; stage++)
        status->load[stage] = news->cpu_s[stage] / elapsed_s;
    status->total_load = (cpu_s - monitor->process_cpu_s) / elapsed_s;
    status->uptime_s = now_s - monitor->started_s;
    monitor->process_cpu_s = cpu_s;
    monitor->reviewed_s = now_s;
}

void aw_status_monitor_review(aw_status_monitor *monitor, aw_pipeline *pipeline, aw_drops drops)
{
    aw_status *status = &monitor->status;
    const aw_counters before = status->counters;
    const double now_s = aw_clock_now_s();
    if (pipeline)
        status->counters = aw_pipeline_counters(pipeline);
    const aw_counters news = aw_counters_since(&status->counters, &before);
    review_load(monitor, &news, now_s);
    review_drops(monitor, drops);
    if (!pipeline)
        return;

    status->input.frequency_hz = aw_pipeline_frequency_hz(pipeline);
    const aw_levels levels = aw_pipeline_levels(pipeline);
    if (!isnan(levels.clipped) || aw_pipeline_current_state(pipeline) == AW_PIPELINE_WAITING) {
        status->levels = levels;
        review_gain(monitor, &news, now_s);
    }
    log_radio(monitor);
    log_losses(monitor, &news);
    log_progress(monitor, now_s);
}
