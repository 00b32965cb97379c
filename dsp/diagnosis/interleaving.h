/* Takes a capture apart into channels that may take turns in it. */
#pragma once

#include "dsp/arena.h"
#include "dsp/diagnosis/hypothesis.h"
#include "dsp/frontend/frontend.h"

enum { AW_MAX_TURNS = 8 };

typedef struct aw_deinterleaver aw_deinterleaver;

aw_deinterleaver *aw_deinterleaver_create(aw_arena *arena, const aw_frontend_config *config,
                                          size_t max_samples);

/* The samples must outlast the calls below. */
void aw_deinterleaver_start(aw_deinterleaver *deinterleaver, aw_stretch capture);
aw_stretch aw_deinterleaver_capture(const aw_deinterleaver *deinterleaver);

/* The channel that the hypothesis picks, free of DC, tones and invalid numbers. It lasts until
 * another is asked for. */
aw_stretch aw_deinterleave(aw_deinterleaver *deinterleaver, const aw_hypothesis *hypothesis);

/* Whether the step from one sample to the next depends on its place among `turns`. In one channel
 * at a higher rate, which may decode as well, it does not. Takes a stretch with a frame in it. */
bool aw_looks_interleaved(aw_stretch capture, int turns);
