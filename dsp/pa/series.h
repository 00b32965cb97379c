/* The terms that describe an amplifier, and how much of each is only a copy of the signal.
 *
 * The paper's term of order p is d(p), the tones of |x|^(p−1)·x, and its copy of the signal is
 * T(p)·S. Here x has unit mean power, so both are the paper's divided by N^((p−1)/2). */
#pragma once

#include "dsp/ofdm/constellation.h"

enum {
    AW_PA_MAX_ORDER = 7,
    AW_PA_MAX_ENVELOPE_TERMS = (AW_PA_MAX_ORDER - 1) / 2,
    AW_PA_MAX_TERMS = AW_PA_MAX_ENVELOPE_TERMS + 1,
};
_Static_assert((int)AW_PA_MAX_ENVELOPE_TERMS <= (int)AW_MAX_ENVELOPE_TERMS,
               "the kernels have room");

/* Term t is x·u^(t+1) − gain[t]·x, where u = |x|² / (1 + softness·|x|²). */
typedef struct {
    int envelope_terms;
    float softness; /* zero for the paper's powers */
    float gain[AW_PA_MAX_ENVELOPE_TERMS];
    bool image; /* one last term, conj(x): not the amplifier's doing, but easily mistaken for it */
} aw_pa_series;

static inline int aw_pa_term_count(const aw_pa_series *series)
{
    return series->envelope_terms + series->image;
}

/* The paper's series up to an order of 3, 5 or 7. */
aw_pa_series aw_pa_power_series(int order, int tones, const aw_constellation *constellation);

/* Terms that level off beyond a power of `bound`, and so stay tame at peaks that the fit has not
 * seen. Two of them span x/(1+|x|²/b) and x/(1+|x|²/b)². */
aw_pa_series aw_pa_bounded_series(int terms, float bound);

/* T(p) averaged over independent tones from one constellation. */
double aw_pa_average_gain(int order, int tones, const aw_constellation *constellation);

/* T(p) on each tone of one symbol (the paper's appendix, carried on to any order). */
void aw_pa_tone_gains(int order, const aw_cf *row, int tones, double *gains);
