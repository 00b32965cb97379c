/* Chooses the frames whose chains are measured, and measures them. */
#pragma once

#include "dsp/pa/attribution.h"
#include "dsp/wifi/receive/reception.h"

typedef struct aw_chain_meter aw_chain_meter;

aw_chain_meter *aw_chain_meter_create(aw_arena *arena, const aw_kernels *kernels, int max_fft_size);

/* By the frame's content alone, so that a recording gives the same result every time. */
bool aw_chains_wanted(const aw_reception *frame);

/* Adds the chains and the receiver's distortion to the whole path's figures. Chains are told apart
 * only in legacy frames of 20 MHz, and from symbols that followed one another. */
void aw_measure_chains(aw_chain_meter *meter, const aw_reception *frame, const aw_fitted_frame *fit,
                       aw_pa_figures *figures);
