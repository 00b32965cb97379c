#include "daemon/pipeline/summary.h"

#include <inttypes.h>
#include <stdio.h>

#include "daemon/util/log.h"

static void log_count(uint64_t count, const char *what, const char *detail)
{
    if (count > 0)
        aw_log(AW_LOG_INFO, "  %" PRIu64 " %s%s", count, what, detail);
}

void aw_log_summary(const aw_counters *counters, double sample_rate_hz)
{
    const uint64_t found = counters->frames.detected;
    aw_log(AW_LOG_INFO,
           "%" PRIu64 " frame%s in %.6g s of signal: %" PRIu64 " decoded, %" PRIu64 " failed",
           found, found == 1 ? "" : "s", (double)counters->samples.received / sample_rate_hz,
           counters->frames.decoded, counters->frames.failed);
    log_count(counters->frames.rescued, "decoded with compensation", "");
    for (aw_support support = AW_SUPPORTED + 1; support < AW_SUPPORT_COUNT; support++)
        log_count(counters->frames.unsupported[support],
                  "unsupported: ", aw_support_description(support));
    log_count(counters->frames.clipped, "clipped by the receiver", "");
    log_count(counters->frames.rescues_shed, "rescue attempts shed for want of time", "");
    log_count(counters->frames.shed, "frames shed for want of time", "");
    log_count(counters->samples.shed, "samples shed for want of time", "");
    log_count(counters->events.overflows, "overflows in the radio", "");
    log_count(counters->events.gaps, "gaps in the timestamps", "");
    log_count(counters->samples.lost, "samples lost by the radio", "");
    log_count(counters->samples.invalid, "samples were NaN or out of range, and taken as zero", "");
}

void aw_describe_progress(const aw_counters *counters, const aw_source_info *source, char *text,
                          size_t size)
{
    const double processed = (double)counters->samples.processed;
    char share[16] = "";
    if (source->total_samples > 0)
        (void)snprintf(share, sizeof share, "%.0f%%, ",
                       floor(100 * fmin(processed / (double)source->total_samples, 1)));
    (void)snprintf(text, size, "%s%.1f s of signal, %" PRIu64 " frames", share,
                   processed / source->sample_rate_hz, counters->frames.detected);
}
