/* Runs the convolutional encoder backwards on hard decisions, for as long as they hold no error.
 *
 * A stretch whose hard decisions are already a codeword is the likeliest one, so it needs no
 * search. Each data bit follows from one coded bit and the state; the other coded bits are checks.
 */
#pragma once

#include "dsp/fec/convolutional.h"

/* Positions passed in and out are multiples of this many data bits, which whole blocks of every
 * puncturing pattern fill. */
enum { AW_INVERSE_STRIDE = 60 };

/* All of it is linear, so a block's data bits and failed checks are the sum of four table entries.
 */
typedef struct {
    int block; /* data bits */
    uint32_t by_state[1 << AW_TAIL_BITS];
    uint32_t by_coded_byte[3][256];
    uint8_t unpacked[64][8];
} aw_inverse;

void aw_inverse_prepare(aw_inverse *inverse, aw_code_rate rate);

/* Decodes from `first`, going on from the bits before it, and returns where it met a failed check
 * or came near `count`. It may write over up to a stride of bits beyond that. */
int aw_inverse_follow(const aw_inverse *inverse, uint8_t *bits, const int8_t *soft, int first,
                      int count);
