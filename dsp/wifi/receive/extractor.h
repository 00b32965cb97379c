/* Cuts a frame that is narrower than the channel out of it, at the frame's own sample rate. */
#pragma once

#include "dsp/arena.h"
#include "dsp/kernels/kernels.h"
#include "dsp/wifi/scan/burst.h"

typedef struct aw_extractor aw_extractor;

aw_extractor *aw_extractor_create(aw_arena *arena, const aw_kernels *kernels,
                                  int channel_width_mhz);

/* Returns the frame's first sample, with its margins around it. A frame that fills the channel is
 * left where it is; any other lasts until the next call. */
const aw_cf *aw_extract(aw_extractor *extractor, const aw_burst *burst, const aw_cf *samples);
