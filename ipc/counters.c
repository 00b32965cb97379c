#include "ipc/counters.h"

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
