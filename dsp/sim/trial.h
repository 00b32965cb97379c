/* One frame at a time through a link and a receiver, to count errors. */
#pragma once

#include "dsp/sim/link.h"
#include "dsp/sim/traffic.h"
#include "dsp/wifi/receive/receiver.h"

typedef struct {
    aw_traffic traffic;
    aw_conditions conditions; /* the carrier includes the offset */
    double sample_rate_hz;    /* zero for the frame's width */
    double offset_hz;
    aw_receiver_config receiver; /* for a channel of the frame's width, whatever it says */
    aw_overrides overrides;      /* without its pointers, which the two below ask for */
    bool known_channel;
    bool ideal_feedback;
} aw_trial_config;

/* NULL if such trials can be run, or else a phrase that says why not. */
const char *aw_trial_problem(const aw_trial_config *config);

typedef struct aw_trial aw_trial;

/* Returns NULL if the configuration has a problem or memory runs out. */
aw_trial *aw_trial_create(const aw_trial_config *config);
void aw_trial_destroy(aw_trial *trial);

/* Draws frame number `index` of a seed, with its channel and its noise. They are the same for every
 * receiver and SNR, so that comparisons are not blurred by luck. */
void aw_trial_draw(aw_trial *trial, uint64_t seed, uint64_t index);

typedef struct {
    const aw_packet *packet; /* NULL if the frame was not found, or its header was misread */
    bool delivered;          /* every MPDU came out with a valid FCS, and as it was sent */
    size_t bits;
    size_t bit_errors; /* half of them, for a frame that was not found */
} aw_outcome;

/* The SNR is mean signal power over the noise within the frame's width. */
aw_outcome aw_trial_receive(aw_trial *trial, double snr_db);
