/* The way from a transmitter's bits to a receiver's samples, less the noise. */
#pragma once

#include "dsp/sim/conditions.h"
#include "dsp/sim/random.h"
#include "dsp/wifi/format/frame.h"

typedef struct {
    const aw_cf *samples; /* the link's own, valid until its next frame */
    size_t count;
    size_t lead;   /* samples before the preamble, where filters begin to ring */
    size_t length; /* samples of the frame itself */
} aw_waveform;

typedef struct aw_link aw_link;

/* A link for frames of one width, captured at a rate from that width to 32 times it.
 * Returns NULL if either is out of range or memory runs out. */
aw_link *aw_link_create(int width_mhz, double sample_rate_hz);
void aw_link_destroy(aw_link *link);

/* Sends a frame of the link's width. The waveform is empty if the frame is not valid. */
aw_waveform aw_link_send(aw_link *link, const aw_frame *frame, const aw_conditions *conditions,
                         aw_random *random);
