/* How far a symbol's tones have turned from what was expected of them. */
#pragma once

#include <float.h>

#include "dsp/kernels/kernels.h"

/* Subcarrier k has turned by phase + slope · (k − pivot), in radians. */
typedef struct {
    float phase;
    float slope; /* which is found well only while it turns the outer tones by less than a radian */
    float
        pivot; /* the centre of the tones' energy, where an error in slope leaves the phase alone */
    float energy;
    float spread; /* Σ (k − pivot)² · |expected|² */
    float size;   /* |Σ received · conj(expected)| */
} aw_turn;

static inline aw_turn aw_turn_of(const aw_comparison *sums)
{
    aw_turn turn = {
        .phase = aw_angle(sums->match),
        .energy = sums->moment[0] + FLT_MIN,
        .size = (float)sqrt((double)crealf(sums->match) * crealf(sums->match) +
                            (double)cimagf(sums->match) * cimagf(sums->match)) +
                FLT_MIN,
    };
    turn.pivot = sums->moment[1] / turn.energy;
    turn.spread = fabsf(sums->moment[2] - turn.pivot * sums->moment[1]) + FLT_MIN;
    turn.slope =
        aw_clamp(cimagf(sums->tilt * (conjf(sums->match) * (1 / turn.size))) / turn.spread, 1);
    return turn;
}
