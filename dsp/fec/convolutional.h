/* The binary convolutional code (IEEE 802.11-2020, clause 17.3.5.6).
 *
 * Coded and soft bits are those of the rate-1/2 mother code, two for each data bit. Where there
 * are several encoders, they take the data bits in turn. */
#pragma once

#include "dsp/fec/bits.h"

enum { AW_TAIL_BITS = 6, AW_MAX_ENCODERS = 2 };

/* Reads the AW_TAIL_BITS · encoders bits before `bits` too: zeros, at the start of a message. */
void aw_convolve(uint8_t *restrict coded, const uint8_t *restrict bits, int count, int encoders);

/* One encoder's state before bit `position`, which is zero or past the first six: the oldest bit
 * lowest. */
static inline uint64_t aw_state_at(const uint8_t *bits, int position)
{
    return position > 0 ? aw_pack_field(bits + position - AW_TAIL_BITS, AW_TAIL_BITS) : 0;
}

/* Where in one encoder's output the bit lies that is sent as number `index` after puncturing. */
int aw_unpunctured_index(aw_code_rate rate, int index);
