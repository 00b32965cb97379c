/* Puts a hypothesis to the test, by running the receiver on the capture as it says. */
#pragma once

#include "dsp/arena.h"
#include "dsp/diagnosis/hypothesis.h"
#include "dsp/kernels/kernels.h"
#include "dsp/wifi/scan/burst.h"

enum { AW_MAX_VERIFIED_FRAMES = 8 };

typedef struct {
    aw_header header;
    double centre_hz; /* of its carrier, within the capture */
    /* The rest is only for a supported frame. */
    bool cut;      /* by the end of the samples, so that only its start was judged */
    bool decoded;  /* with a valid FCS */
    bool rescued;  /* and only by compensation */
    bool fits;     /* the bits that were decoded account for the samples, whatever their FCS */
    float snr_db;  /* over noise alone */
    float evm_db;  /* of noise and all else */
    float need_db; /* the SNR at which its rate starts to decode */
} aw_frame_figures;

typedef struct {
    int count;
    aw_frame_figures frames[AW_MAX_VERIFIED_FRAMES];
} aw_frames_found;

typedef enum {
    AW_VERIFY_HEADERS, /* which leaves out the figures */
    AW_VERIFY_PILOTS,  /* one pass, without compensation */
    AW_VERIFY_PAYLOADS,
} aw_verify_depth;

typedef struct aw_verifier aw_verifier;

aw_verifier *aw_verifier_create(aw_arena *arena, const aw_kernels *kernels, aw_cpu_level cpu,
                                size_t max_samples);

/* `channel` holds the hypothesis's own of the interleaved channels. Lists its first frames, or none
 * if the hypothesis is impossible or memory runs out. Creates receivers as it needs them. */
aw_frames_found aw_verify(aw_verifier *verifier, const aw_hypothesis *hypothesis,
                          aw_stretch channel, aw_verify_depth depth);
