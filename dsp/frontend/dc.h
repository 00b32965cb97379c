/* Removes a radio's DC offset without notching the signal.
 *
 * A high-pass filter would ring after every strong frame. This instead averages the means of short
 * blocks, each weighted by how quiet it was, so the estimate comes from the gaps between frames. */
#pragma once

#include "dsp/kernels/kernels.h"

/* Starts as all zeros. */
typedef struct {
    aw_cf offset;
    double variance; /* of the offset; zero before the first block */
    aw_cf means[3];  /* of the last blocks, the latest first */
    aw_cf wanted;    /* the offset, or zero while it is within its own error */
    aw_cf removed;   /* which follows that within a few blocks */
    unsigned blocks;
    uint64_t invalid_samples;
} aw_dc_remover;

/* Takes the offset as it is known out of one padded block, out of place. The block should span a
 * few microseconds. Samples that are not finite, or absurdly large, become zero, and so does a
 * block of exact zeros, which is padding or a dropout. Gives the moments of what it wrote. */
void aw_dc_remove(aw_dc_remover *remover, const aw_kernels *kernels, const aw_cf *block, int count,
                  aw_cf *clean, aw_moments *moments);

/* Learns from what is left in that block, and corrects it if the offset has changed much. */
void aw_dc_learn(aw_dc_remover *remover, const aw_kernels *kernels, const aw_moments *left,
                 int count, aw_cf *clean);
