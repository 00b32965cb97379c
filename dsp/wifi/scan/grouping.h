/* Decides which lanes' sightings are one frame, and where that frame sits in the channel. */
#pragma once

#include "dsp/wifi/scan/preamble.h"

/* Lanes see one frame within this many samples of each other, whatever their echoes. */
enum { AW_SIMULTANEOUS = 16 };

/* Takes the sightings that start together with the first of them. Describes the likeliest frame
 * among them in `burst`, less its span of samples, and marks in `taken` the sightings of it. */
void aw_group_sightings(const aw_sighting *sightings, int count, int channel_width_mhz,
                        aw_burst *burst, bool *taken);
