/* A short copy of the capture, which one thread takes whenever another has used up the last. */
#pragma once

#include <stdatomic.h>
#include <string.h>

#include "daemon/pipeline/pipeline.h"

/* Starts as zeros. */
typedef struct {
    atomic_size_t count; /* zero while the samples are the offering thread's */
    aw_cf samples[AW_GLIMPSE_SAMPLES];
} aw_glimpse;

static inline void aw_glimpse_offer(aw_glimpse *glimpse, const aw_cf *samples, size_t count)
{
    if (atomic_load(&glimpse->count) != 0)
        return;
    count = count < AW_GLIMPSE_SAMPLES ? count : AW_GLIMPSE_SAMPLES;
    memcpy(glimpse->samples, samples, count * sizeof *samples);
    atomic_store(&glimpse->count, count);
}

static inline size_t aw_glimpse_take(aw_glimpse *glimpse, aw_cf *samples)
{
    const size_t count = atomic_load(&glimpse->count);
    if (count > 0) {
        memcpy(samples, glimpse->samples, count * sizeof *samples);
        atomic_store(&glimpse->count, 0);
    }
    return count;
}
