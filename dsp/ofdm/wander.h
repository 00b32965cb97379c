/* Smooths a phase that moves at a steady rate and also wanders, by an amount that is not known. */
#pragma once

#include "dsp/ofdm/trend.h"

typedef struct {
    double time; /* in FFT lengths */
    double phase;
    double variance;
} aw_phase_reading;

/* Takes readings in order of time, and what is known before them. Overwrites each phase with the
 * smoothed one, and uses the variances up. Returns the trend at the end, with the likeliest wander.
 */
aw_trend aw_smooth_phase(aw_trend unknown, aw_phase_reading *readings, int count);
