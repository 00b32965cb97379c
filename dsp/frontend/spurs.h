/* Finds steady tones, such as a clock's harmonics, and subtracts them.
 *
 * A tone leaks into every subcarrier, and a notch would take part of the signal with it. So each
 * one is followed in amplitude and phase, mostly in the gaps between frames, and carried through
 * them. */
#pragma once

#include "dsp/arena.h"
#include "dsp/kernels/kernels.h"

enum { AW_MAX_SPURS = 8 };

typedef struct aw_spurs aw_spurs;

/* For padded blocks of this many samples, which should span a few microseconds. */
aw_spurs *aw_spurs_create(aw_arena *arena, const aw_kernels *kernels, int block);

/* Call before each stream. */
void aw_spurs_restart(aw_spurs *spurs);

/* Takes the next block, with its energy. Returns whether it changed the block. */
bool aw_spurs_cancel(aw_spurs *spurs, aw_cf *block, float energy);
