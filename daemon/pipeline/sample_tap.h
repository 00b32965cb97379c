/* A short copy of the capture, which one thread takes whenever another has used up the last. */
#pragma once

#include <stdatomic.h>
#include <string.h>

#include "dsp/complex.h"

enum { AW_SAMPLE_TAP_SAMPLES = 2048 };

typedef enum {
    AW_SAMPLE_TAP_ANY_TIME,
    AW_SAMPLE_TAP_FRAME,
    AW_SAMPLE_TAP_KIND_COUNT
} aw_sample_tap_kind;

/* Starts as zeros. */
typedef struct {
    atomic_size_t count; /* zero while the samples are the offering thread's */
    aw_cf samples[AW_SAMPLE_TAP_SAMPLES];
} aw_sample_tap;

static inline void aw_sample_tap_offer(aw_sample_tap *tap, const aw_cf *samples, size_t count)
{
    if (atomic_load(&tap->count) != 0)
        return;
    count = count < AW_SAMPLE_TAP_SAMPLES ? count : AW_SAMPLE_TAP_SAMPLES;
    memcpy(tap->samples, samples, count * sizeof *samples);
    atomic_store(&tap->count, count);
}

static inline size_t aw_sample_tap_take(aw_sample_tap *tap, aw_cf *samples)
{
    const size_t count = atomic_load(&tap->count);
    if (count > 0) {
        memcpy(samples, tap->samples, count * sizeof *samples);
        atomic_store(&tap->count, 0);
    }
    return count;
}
