/* The way from a transmitter's bits to a receiver's samples, less the noise. */
#pragma once

#include "dsp/sim/amplifier.h"
#include "dsp/sim/multipath.h"
#include "dsp/sim/random.h"
#include "dsp/wifi/format/frame.h"

/* Where a short filter gives the amplifier memory. */
typedef enum {
    AW_MEMORY_NONE,
    AW_MEMORY_WIENER,      /* before it */
    AW_MEMORY_HAMMERSTEIN, /* after it */
    AW_MEMORY_COUNT,
} aw_memory;

/* All zeros is a perfect link that delivers unit mean power. */
typedef struct {
    double iq_gain_db; /* imbalance of the transmitter's modulator */
    double iq_phase_deg;
    aw_amplifier amplifier;
    aw_memory memory;
    aw_multipath multipath; /* Rayleigh paths of unit mean power, drawn anew for each frame */
    double clock_ppm;       /* within ±1000 */
    double carrier_hz;      /* from the capture's centre: the channel's place plus any error */
    double linewidth_hz;    /* phase noise: the 3 dB width of a free-running oscillator */
    double gain_db;
} aw_conditions;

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
