/* Turns the measured centre of one lane into the centre of a channel, as a user would give it. */
#pragma once

#include "dsp/diagnosis/hypothesis.h"

enum { AW_MAX_PLACEMENTS = 8 };

/* The centres that the channel may have if a frame `frame_mhz` wide has a lane at `lane_hz`. The
 * channel's own offset is preferred wherever it will do. Returns how many there are. */
int aw_place_channel(const aw_hypothesis *channel, double lane_hz, int frame_mhz,
                     double offsets_hz[AW_MAX_PLACEMENTS]);
