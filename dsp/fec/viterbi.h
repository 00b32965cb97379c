/* Maximum-likelihood decoding of the convolutional code. It searches the trellis only around
 * errors, so a clean frame costs a tenth of a noisy one. */
#pragma once

#include "dsp/arena.h"
#include "dsp/fec/convolutional.h"
#include "dsp/kernels/kernels.h"

typedef struct aw_viterbi aw_viterbi;

/* `max_shared_bits` is the longest message that will come from two encoders, or zero. */
aw_viterbi *aw_viterbi_create(aw_arena *arena, const aw_kernels *kernels, size_t max_shared_bits);

/* Finds the likeliest `count` bits that end in each encoder's tail. Punctured soft bits are zero.
 */
void aw_viterbi_decode(aw_viterbi *viterbi, uint8_t *bits, const int8_t *soft, int count,
                       aw_code_rate rate, int encoders);
