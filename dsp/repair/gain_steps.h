/* Undoes sudden changes of gain, such as a receiver's automatic gain control makes. */
#pragma once

#include "dsp/kernels/kernels.h"

/* Scales what follows each step of about 3 dB or more to the level before it. The samples are
 * `lanes` times 20 MHz wide. Returns whether there was a step. */
bool aw_undo_gain_steps(const aw_kernels *kernels, int lanes, aw_cf *samples, int count);
