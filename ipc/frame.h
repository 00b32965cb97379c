/* One frame as the pipeline delivers it: when and where it was heard, and what became of it. */
#pragma once

#include <stdint.h>

#include "dsp/wifi/burst.h"
#include "dsp/wifi/packet.h"

/* Below this share, clipping adds less distortion than a healthy amplifier does. */
#define AW_HARMFUL_CLIPPING 1e-3f

typedef struct {
    uint64_t sample;     /* the preamble's first, counted in capture samples from the run's start */
    int64_t time_ns;     /* of that sample, since 1970 */
    double frequency_hz; /* the frame's centre, or NaN if the source does not say */
    double offset_hz;    /* the frame's centre within the capture */
    int width_mhz;
    aw_support support;
    const aw_packet *packet; /* NULL unless `support` is AW_SUPPORTED */
    float clipped;           /* share of a packet's samples on the converter's rails */
} aw_frame_report;
