#include "ipc/record/counters.h"

const char *aw_stage_name(aw_stage stage)
{
    static const char *const names[AW_STAGE_COUNT] = {"reader", "detector", "workers", "output"};
    return names[stage];
}

uint64_t aw_counters_unsupported(const aw_counters *counters)
{
    uint64_t total = 0;
    for (int support = 0; support < AW_SUPPORT_COUNT; support++)
        total += counters->frames.unsupported[support];
    return total;
}

aw_counters aw_counters_since(const aw_counters *now, const aw_counters *before)
{
    aw_counters news = *now;
    news.samples.received -= before->samples.received;
    news.samples.processed -= before->samples.processed;
    news.samples.shed -= before->samples.shed;
    news.samples.invalid -= before->samples.invalid;
    news.samples.lost -= before->samples.lost;
    news.frames.detected -= before->frames.detected;
    news.frames.decoded -= before->frames.decoded;
    news.frames.failed -= before->frames.failed;
    news.frames.shed -= before->frames.shed;
    for (int support = 0; support < AW_SUPPORT_COUNT; support++)
        news.frames.unsupported[support] -= before->frames.unsupported[support];
    news.frames.rescued -= before->frames.rescued;
    news.frames.rescues_shed -= before->frames.rescues_shed;
    news.frames.clipped -= before->frames.clipped;
    news.events.overflows -= before->events.overflows;
    news.events.gaps -= before->events.gaps;
    news.events.outages -= before->events.outages;
    news.events.clock_steps -= before->events.clock_steps;
    for (int stage = 0; stage < AW_STAGE_COUNT; stage++)
        news.cpu_s[stage] -= before->cpu_s[stage];
    return news;
}
