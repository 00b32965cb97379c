/* Measures the receiver's IQ imbalance, which adds β·conj(y) to its samples y.
 *
 * A carrier offset moves that image off the tones, where the transmitter's own stays on them. So
 * the conjugate samples are read through the frame's own windows, and matched with what the fit
 * left. */
#pragma once

#include "dsp/pa/attribution.h"
#include "dsp/wifi/receive/reception.h"

/* Adds `receiver_image`, unless the transmitter's image could pass for it. It retunes the window.
 */
void aw_measure_image(const aw_reception *frame, const aw_fitted_frame *fit,
                      aw_pa_figures *figures);
