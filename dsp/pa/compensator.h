/* Decision-aided cancellation of an amplifier's distortion (Zhidkov, algorithm 2). */
#pragma once

#include "dsp/ofdm/equaliser.h"
#include "dsp/pa/estimator.h"

typedef struct {
    int iterations;
    float first_damping; /* μ₁: how much of the distortion the first iteration takes out */
    float gamma;         /* γ: the weight of each symbol's own estimate of c */
} aw_pa_schedule;

/* What carries over from one symbol to the next. */
typedef struct {
    aw_pa_estimator *estimator;
    const aw_channel *channel;
    const aw_equaliser *equaliser; /* for that channel */
    aw_pa_schedule schedule;
    aw_pa_model model; /* starts as algorithm 1 left it, and follows the symbols */
} aw_pa_compensator;

/* Equalises and compensates one symbol, taking decisions from the slicer. `decided` comes with its
 * pilots in place and leaves with the last decisions. */
void aw_pa_compensate(aw_pa_compensator *compensator, const aw_cf *received, aw_cf *decided,
                      aw_cf *compensated);

/* One iteration, counted from zero, with decisions from elsewhere, such as the FEC decoder. */
void aw_pa_compensate_with(aw_pa_compensator *compensator, int iteration, const aw_cf *received,
                           const aw_cf *decided, aw_cf *compensated);
