/* The receiver as Zhidkov published it: algorithm 1 on the preamble, algorithm 2 on the data. */
#pragma once

#include "dsp/wifi/receive/config.h"
#include "dsp/wifi/receive/reception.h"

typedef struct {
    aw_pa_estimator *estimator; /* for AW_LEGACY_TRAINING symbols, oversampled to suit the order */
    int order;
    aw_feedback feedback;
} aw_paper;

/* Takes a demodulated frame of one stream. */
void aw_decode_as_published(const aw_paper *paper, aw_reception *frame, aw_packet *packet);
