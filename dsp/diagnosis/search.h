/* Looks for the way to read a capture that gives the best frames with the fewest corrections. */
#pragma once

#include "dsp/diagnosis/interleaving.h"
#include "dsp/diagnosis/verifier.h"

typedef struct aw_search aw_search;

aw_search *aw_search_create(aw_arena *arena, const aw_kernels *kernels, aw_verifier *verifier,
                            size_t max_samples);

/* Each is the given one if nothing does better. */
typedef struct {
    aw_hypothesis best;
    aw_hypothesis best_in_step; /* of those that do not delay Q */
} aw_candidates;

/* Judges by the starts of a few frames, so the result has yet to be verified. */
aw_candidates aw_search_run(aw_search *search, aw_deinterleaver *channels,
                            const aw_hypothesis *given);
