/* The noise floor, clipping and coarseness of a capture, from a small share of its samples. */
#pragma once

#include <stdatomic.h>
#include <stddef.h>
#include <stdint.h>

#include "dsp/complex.h"
#include "dsp/kernels/kernels.h"
#include "ipc/record/counters.h"

enum { AW_LEVEL_BINS = 1024 };

/* Counts how often each level was seen. */
typedef struct {
    atomic_uint bins[AW_LEVEL_BINS];
} aw_level_histogram;

/* One thread adds and another takes. Starts as zeros. */
typedef struct {
    aw_level_histogram power;
    aw_level_histogram step;
    atomic_ullong examined;
    atomic_ullong clipped;
    uint64_t added;    /* the adding thread's own */
    uint64_t next_due; /* likewise */
} aw_level_meter;

/* Takes a block of the capture and the channel samples that it gave. */
void aw_level_meter_add(aw_level_meter *meter, const aw_kernels *kernels, const aw_cf *capture,
                        size_t capture_count, const aw_cf *channel, size_t channel_count);

/* The levels of what was added since the last call. */
aw_levels aw_level_meter_take(aw_level_meter *meter);
