/* One way to read a capture. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

#include "dsp/complex.h"

/* The corrections apply in the order of the members. */
typedef struct {
    int interleaved; /* how many channels take turns; one if the capture holds no others */
    int pick;        /* which of them, from zero */
    int q_delay;     /* how many samples Q lags behind I */
    bool swapped;
    double sample_rate_hz;
    double offset_hz;
    int width_mhz;
} aw_hypothesis;

/* Samples of one interleaved channel, or of the whole capture. */
typedef struct {
    const aw_cf *samples;
    size_t count;
} aw_stretch;

bool aw_hypotheses_equal(const aw_hypothesis *a, const aw_hypothesis *b);

/* Brings Q into step with I, and then swaps them if the hypothesis says so. Out of place. */
void aw_correct_parts(const aw_hypothesis *hypothesis, aw_stretch in, aw_cf *out);

/* The width of the parts of the channel that each have a preamble: 20 MHz, or all of a narrower
 * channel. */
static inline int aw_lane_mhz(const aw_hypothesis *hypothesis)
{
    return aw_min(hypothesis->width_mhz, 20);
}

/* Capture samples for each sample of a lane. */
static inline double aw_oversampling(const aw_hypothesis *hypothesis)
{
    return hypothesis->sample_rate_hz / (aw_lane_mhz(hypothesis) * 1e6);
}
