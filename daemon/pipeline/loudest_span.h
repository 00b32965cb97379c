/* Keeps the loudest stretch of a capture, as evidence of why nothing decodes. */
#pragma once

#include <stdatomic.h>

#include "daemon/util/ring.h"
#include "dsp/complex.h"

/* How far before a block the ring must still hold samples, so that a preamble there is kept. */
enum { AW_LOUDEST_SPAN_LEAD = 4096 };

/* A loudest span with fewer samples than this reaches the end of the capture. */
enum { AW_LOUDEST_SPAN_SAMPLES = 65536 };

/* Starts as zeros, but for its buffer. It is the adding thread's until it is sealed. */
typedef struct {
    aw_cf *samples;
    size_t capacity;
    size_t count;
    float loudness;
    float last_levels[2]; /* of the latest blocks */
    atomic_bool seal_wanted;
    atomic_bool sealed;
} aw_loudest_span;

/* Looks at the `count` samples at `position`, which follow those of the last call. */
void aw_loudest_span_add(aw_loudest_span *loudest_span, const aw_ring *capture, int64_t position,
                         size_t count);
