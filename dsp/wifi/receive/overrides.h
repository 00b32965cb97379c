/* Settings for experiments: knowledge that no real receiver has, and parts taken out or varied. */
#pragma once

#include "dsp/complex.h"
#include "dsp/wifi/format/frame.h"

/* All zeros is the receiver as it runs. */
typedef struct {
    bool perfect_sync;  /* the burst is exact, so nothing is tracked */
    const aw_cf *clean; /* the samples without noise or distortion, which give the channel */
    bool one_ltf; /* legacy frames: leave L-LTF's first repeat out, as the paper's model does */
    const aw_frame *truth; /* paper: ideal decisions */
    int iterations;        /* paper: of algorithm 2 */
    double gamma;          /* paper: γ */
    bool plain_channel;    /* paper: a least-squares channel in place of algorithm 1's */
    bool no_compensation;  /* turbo: refine the channel and the tracking only */
} aw_overrides;
