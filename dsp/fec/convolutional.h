/* The binary convolutional code (IEEE 802.11-2020, clause 17.3.5.6).
 *
 * Coded and soft bits are those of the rate-1/2 mother code, two for each data bit. Where there
 * are several encoders, they take the data bits in turn. */
#pragma once

#include <stdbool.h>

#include "dsp/arena.h"
#include "dsp/fec/bits.h"
#include "dsp/kernels/kernels.h"

enum { AW_TAIL_BITS = 6, AW_MAX_ENCODERS = 2 };

/* Reads the AW_TAIL_BITS · encoders bits before `bits` too: zeros, at the start of a message. */
void aw_convolve(uint8_t *restrict coded, const uint8_t *restrict bits, int count, int encoders);

/* Where in one encoder's output the bit lies that is sent as number `index` after puncturing. */
int aw_unpunctured_index(aw_code_rate rate, int index);

typedef struct aw_viterbi aw_viterbi;

aw_viterbi *aw_viterbi_create(aw_arena *arena, const aw_kernels *kernels);

/* Finds the likeliest `count` bits that end in each encoder's tail. Punctured soft bits are zero.
 */
void aw_viterbi_decode(aw_viterbi *viterbi, uint8_t *bits, const int8_t *soft, int count,
                       int encoders);
