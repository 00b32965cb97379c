/* Splits a wide channel into its 20 MHz lanes, by overlap-save FFTs, for finding preambles.
 * The filter is short, and flat only over the legacy tones; payloads go through the resampler. */
#pragma once

#include "dsp/arena.h"
#include "dsp/kernels/kernels.h"

enum { AW_MAX_LANES = 8, AW_CHANNELISER_BLOCK = 96 };

typedef struct aw_channeliser aw_channeliser;

/* For 2, 4 or 8 lanes. Lane 0 is the lowest in frequency. */
aw_channeliser *aw_channeliser_create(aw_arena *arena, const aw_kernels *kernels, int lanes);

/* Call before each stream. */
void aw_channeliser_restart(aw_channeliser *channeliser);

/* Appends whole blocks at each of `outputs`, and returns how many samples that was for each: fewer
 * than count / lanes + AW_CHANNELISER_BLOCK. Lane sample n lies at input sample n · lanes. */
int aw_channeliser_execute(aw_channeliser *channeliser, const aw_cf *in, int count,
                           aw_cf *const *outputs);
