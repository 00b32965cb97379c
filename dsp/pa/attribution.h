/* Divides a frame's distortion among the transmitter's chains and the receiver.
 *
 * A cyclic shift commutes with a memoryless amplifier, so every chain adds the same cubic term
 * U(S), each through its own part of the channel. The receiver adds U(H·S) instead, which differs
 * unless the channel is flat. */
#pragma once

#include "dsp/pa/edges.h"
#include "dsp/pa/estimator.h"

/* A frame that the estimator holds, and what was fitted to it. */
typedef struct {
    const aw_pa_estimator *estimator;
    const aw_symbols *received;
    const aw_channel *channel;
    const aw_pa_model *model;
    float residual; /* the power on a tone that is left */
} aw_fitted_frame;

typedef struct aw_attributor aw_attributor;

aw_attributor *aw_attributor_create(aw_arena *arena, const aw_kernels *kernels, int max_fft_size);

/* Takes figures that have the whole path's k3, and a count of chains whose parts of the channel are
 * given. Adds each chain's k3 and, if the channel tells it apart, the receiver's. If the symbols do
 * not determine them, the figures are left with no chains. */
void aw_attribute(aw_attributor *attributor, const aw_fitted_frame *frame,
                  const aw_chain_channels *channels, aw_pa_figures *figures);
