/* The last resort for a frame that met more than noise and its amplifier: an interferer, a dropout,
 * a step of gain or phase, or a channel that moves. */
#pragma once

#include "dsp/wifi/receive/packet.h"
#include "dsp/wifi/receive/reception.h"

typedef struct aw_recovery aw_recovery;

aw_recovery *aw_recovery_create(aw_arena *arena, const aw_kernels *kernels, int max_width_mhz);

/* Whether a frame that has been demodulated, but not yet measured, shows any sign of those. */
bool aw_is_disturbed(const aw_reception *frame);

/* Demodulates the frame anew, and adds to the packet what it can. Returns whether that was
 * anything, and if so leaves frame->error as what its equaliser could not explain. */
bool aw_recover(aw_recovery *recovery, aw_reception *frame, aw_packet *packet);
