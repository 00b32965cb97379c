/* Smooths a phase that moves at a steady rate and also wanders, by an amount that is not known. */
#pragma once

#include "dsp/ofdm/trend.h"

typedef struct {
    double time; /* in FFT lengths */
    double phase;
    double variance;
} aw_phase_reading;

/* Both take readings in order of time, and what is known before them. */

/* The trend at their end, under whichever amount of wander makes them likeliest. */
aw_trend aw_likeliest_trend(aw_trend unknown, const aw_phase_reading *readings, int count);

/* Overwrites each phase with the smoothed one, by that trend's rate and wander. Uses the variances
 * up. */
void aw_smooth_phase(aw_trend unknown, aw_trend trend, aw_phase_reading *readings, int count);
