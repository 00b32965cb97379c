/* The channel's gain on each tone. */
#pragma once

#include "dsp/ofdm/plan.h"

typedef struct {
    AW_ALIGNED aw_cf gain[AW_MAX_TONES];
    float evidence[AW_MAX_TONES]; /* Σ |X|² behind each gain, whose variance is noise over this */
} aw_channel;

/* Only the plan's tones, which are far fewer than an assignment would take. */
void aw_channel_copy(const aw_tone_plan *plan, aw_channel *to, const aw_channel *from);

/* Least squares, from Σ R · conj(X) and the real part of Σ X · conj(X) on each tone. */
void aw_channel_solve(const aw_tone_plan *plan, const aw_cf *cross, const aw_cf *energy,
                      aw_channel *channel);

/* Least squares, from symbols whose content is known. */
void aw_channel_estimate(const aw_kernels *kernels, const aw_symbols *received,
                         const aw_symbols *sent, aw_channel *channel);

/* The mean of |H|². */
float aw_channel_power(const aw_kernels *kernels, const aw_tone_plan *plan,
                       const aw_channel *channel);

/* The noise on a tone, from two readings of one symbol. Distortion repeats, so it cancels. */
float aw_noise_of_repeat(const aw_kernels *kernels, const aw_tone_plan *plan, const aw_cf *first,
                         const aw_cf *second);
