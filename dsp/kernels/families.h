/* Each family of kernels writes itself into the table. */
#pragma once

#include "dsp/kernels/kernels.h"

void aw_use_vectors_c(aw_kernels *kernels);
void aw_use_streams_c(aw_kernels *kernels);
void aw_use_tones_c(aw_kernels *kernels);
void aw_use_fec_c(aw_kernels *kernels);

void aw_use_vectors_avx2(aw_kernels *kernels);
void aw_use_streams_avx2(aw_kernels *kernels);
void aw_use_tones_avx2(aw_kernels *kernels);
void aw_use_fec_avx2(aw_kernels *kernels);

/* The two coded bits, the first lowest, for a zero that follows one of the states below 32.
 * A one in its place, or a state 32 higher, inverts both. */
static inline unsigned aw_trellis_output(unsigned state)
{
    const unsigned bits = state << 1; /* bit d is the input d steps ago */
    return (unsigned)(__builtin_parity(bits & 0155) | __builtin_parity(bits & 0117) << 1);
}

/* The taps for a position, which is then moved on by one step. */
static inline const float *aw_bank_advance(const aw_filter_bank *bank, aw_position *at,
                                           aw_position step)
{
    const size_t phase = (at->fraction >> 1) >> (63 - bank->phase_bits);
    at->fraction += step.fraction;
    at->whole += step.whole + (at->fraction < step.fraction);
    return bank->taps + phase * 2 * bank->length;
}
