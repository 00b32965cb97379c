/* Runs the convolutional encoder backwards on hard decisions, for as long as they hold no error.
 *
 * A stretch whose hard decisions are already a codeword is the likeliest one, so it needs no
 * search. Each data bit follows from one coded bit and the state; the other coded bits are checks.
 */
#pragma once

#include "dsp/fec/convolutional.h"
#include "dsp/kernels/kernels.h"

/* Positions passed in and out are multiples of this many data bits, which whole blocks of every
 * puncturing pattern fill. */
enum { AW_INVERSE_STRIDE = 120, AW_INVERSE_BYTES = 6 /* of coded bits in a block */ };

/* All of it is linear, so a block's data bits and failed checks are a sum of table entries. */
typedef struct {
    uint64_t by_state[1 << AW_TAIL_BITS];
    uint64_t by_signs[AW_INVERSE_BYTES][256];
    uint8_t unpacked[256][8];
    const aw_kernels *kernels;
    int block; /* data bits */
} aw_inverse;

void aw_inverse_prepare(aw_inverse *inverse, const aw_kernels *kernels, aw_code_rate rate);

/* Decodes from `first`, going on from the bits before it, and returns where it met a failed check
 * or came near `count`. It may write over up to a stride of bits beyond that. */
int aw_inverse_follow(const aw_inverse *inverse, uint8_t *bits, const int8_t *soft, int first,
                      int count);
