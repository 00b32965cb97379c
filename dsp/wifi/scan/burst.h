/* A frame that has been found and whose signal fields have been read, but not its payload. */
#pragma once

#include <stdint.h>

#include "dsp/wifi/format/header.h"

/* Samples are counted at the channel's rate (one per hertz of its width) from the stream's start.
 * Indices are signed, because a frame at the very start has a margin that lies before it. */
typedef struct {
    aw_header header;
    int64_t start; /* the first sample of the preamble */
    int64_t first; /* the receiver reads `count` samples from here: the frame and its margins */
    size_t count;
    double centre_hz; /* the frame's nominal centre, from the centre of the channel */
    double cfo_hz;    /* the carrier's offset from that centre */
} aw_burst;

/* On each side of a frame, in samples at 20 MHz: room for the longest frame's clock to drift, and
 * for a filter. */
enum { AW_BURST_MARGIN = 96 };

/* No burst in a channel of this width has a larger `count`. */
size_t aw_max_burst_samples(int channel_width_mhz);
