/* Removes a radio's DC offset without notching the signal.
 *
 * A high-pass filter would ring after every strong frame. This instead averages the means of short
 * blocks, each weighted by how quiet it was, so the estimate comes from the gaps between frames. */
#pragma once

#include "dsp/kernels/kernels.h"

typedef struct {
    aw_cf offset;
    double variance; /* of the offset; zero before the first block */
    aw_cf removed;   /* the offset, or zero while it is within its own error */
    uint64_t invalid_samples;
} aw_dc_remover;

/* Cleans one padded block, out of place. It should span a few microseconds. Samples that are not
 * finite, or absurdly large, become zero. A remover starts as all zeros. */
void aw_dc_remove(aw_dc_remover *remover, const aw_kernels *kernels, const aw_cf *block, int count,
                  aw_cf *clean);
