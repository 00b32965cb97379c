/* Recovers a symbol some of whose samples are missing.
 *
 * Each missing sample adds one known pattern, of unknown size, to all the tones. The sizes and the
 * constellation points are found from each other in turn, by expectation propagation. */
#pragma once

#include "dsp/ofdm/constellation.h"

enum { AW_MAX_MISSING = 24 };

typedef struct {
    int count;
    float place[AW_MAX_MISSING]; /* in samples from the start of the FFT's window */
} aw_missing;

/* What is believed of a symbol's tones: row = gain · sent + error. */
typedef struct {
    const aw_tone_plan *plan;
    aw_constellation constellation;
    const aw_cf *gain;
    const aw_cf *sent; /* pilots, and guesses of the data */
    float trust;       /* in those guesses, from 0 to below 1 */
    bool pilots_unknown;
} aw_symbol_prior;

/* Takes the patterns out of `row`, and adds what is left of them to each tone's `error` power. */
void aw_restore_missing(const aw_missing *missing, const aw_symbol_prior *prior, aw_cf *row,
                        float *error);
