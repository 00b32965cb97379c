/* Takes one trusted frame into a transmitter's baselines. */
#pragma once

#include "daemon/health/state.h"

/* Returns false, having changed nothing, if the frame does not seem to be the transmitter's own. */
bool aw_learn_sender(aw_health *health, aw_transmitter *transmitter, const aw_frame_report *frame);

/* `baseline` is the transmitter's for this frame, and `own` the receiver's distortion at its level.
 */
void aw_learn_amplifier(aw_health *health, aw_transmitter *transmitter, aw_baseline *baseline,
                        const aw_frame_report *frame, aw_estimate estimate,
                        const aw_own_distortion *own);

/* Moves every unfinished second into the journal. */
void aw_learning_close_points(aw_health *health, aw_transmitter *transmitter);
