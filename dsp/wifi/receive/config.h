/* What a receiver is made with. */
#pragma once

#include "dsp/kernels/cpu.h"
#include "dsp/wifi/receive/packet.h"

typedef enum { AW_FEEDBACK_SLICER, AW_FEEDBACK_FEC } aw_feedback;

/* Which frames have their chains, and the receiver's own distortion, measured. */
typedef enum {
    AW_CHAINS_SAMPLED, /* every beacon, and a share of the others */
    AW_CHAINS_ALL,
    AW_CHAINS_NONE,
} aw_chain_choice;

typedef struct {
    int channel_width_mhz;
    aw_receiver_kind kind;
    aw_cpu_level cpu;
    int paper_order;            /* P: 3, 5 or 7. Zero means 5 */
    aw_feedback paper_feedback; /* where algorithm 2 takes its decisions from */
    bool no_fcs;                /* a payload is taken as right if it fits the samples closely */
    aw_chain_choice chains;
} aw_receiver_config;
