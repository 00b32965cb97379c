/* Decodes the payload of one frame at a time and measures the amplifier that sent it.
 *
 * Like every object of this library, a receiver is created and destroyed on one thread (FFTW's
 * planner is not thread-safe), may then be used on any one thread, and allocates nothing more. */
#pragma once

#include "dsp/kernels/cpu.h"
#include "dsp/wifi/burst.h"
#include "dsp/wifi/packet.h"

typedef enum { AW_FEEDBACK_SLICER, AW_FEEDBACK_FEC } aw_feedback;

typedef struct {
    int channel_width_mhz;
    aw_receiver_kind kind;
    aw_cpu_level cpu;
    int paper_order;            /* P: 3, 5 or 7. Zero means 5 */
    aw_feedback paper_feedback; /* where algorithm 2 takes its decisions from */
    bool no_fcs;                /* a payload is taken as right if it fits the samples closely */
} aw_receiver_config;

typedef struct aw_receiver aw_receiver;

/* Returns NULL if the configuration is invalid or memory runs out. */
aw_receiver *aw_receiver_create(const aw_receiver_config *config);
void aw_receiver_destroy(aw_receiver *receiver);

/* Decodes a supported burst. `samples` are the channel's burst->count samples from burst->first,
 * with zeros for any that lie outside the stream. The result depends on these arguments alone.
 * Without `may_rescue`, a frame that fails its first pass is left at that. */
void aw_receiver_decode(aw_receiver *receiver, const aw_burst *burst, const aw_cf *samples,
                        bool may_rescue, aw_packet *packet);
