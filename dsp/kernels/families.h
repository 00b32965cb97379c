/* Each family of kernels writes itself into the table. */
#pragma once

#include <string.h>

#include "dsp/kernels/kernels.h"

void aw_use_vectors_c(aw_kernels *kernels);
void aw_use_streams_c(aw_kernels *kernels);
void aw_use_tones_c(aw_kernels *kernels);
void aw_use_fec_c(aw_kernels *kernels);

void aw_use_vectors_avx2(aw_kernels *kernels);
void aw_use_streams_avx2(aw_kernels *kernels);
void aw_use_tones_avx2(aw_kernels *kernels);
void aw_use_fec_avx2(aw_kernels *kernels);

void aw_use_signals_neon(aw_kernels *kernels);
void aw_use_fec_neon(aw_kernels *kernels);

/* sin(x) to 4·10⁻⁶ within a quarter turn of zero, for a vector of any width. */
#define AW_QUARTER_SINE(x)                                                                         \
    ((x) * (1 + (x) * (x) *                                                                        \
                    (-1 / 6.0F + (x) * (x) *                                                       \
                                     (1 / 120.0F +                                                 \
                                      (x) * (x) * (-1 / 5040.0F + (x) * (x) * (1 / 362880.0F))))))

/* The two coded bits, the first lowest, for a zero that follows each of the states below 32.
 * A one in its place, or a state 32 higher, inverts both. */
static inline void aw_trellis_outputs(uint8_t outputs[AW_TRELLIS_STATES / 2])
{
#pragma GCC unroll 32
    for (unsigned state = 0; state < AW_TRELLIS_STATES / 2; state++) {
        const unsigned bits = state << 1; /* bit d is the input d steps ago */
        outputs[state] =
            (uint8_t)(__builtin_parity(bits & 0155) | __builtin_parity(bits & 0117) << 1);
    }
}

/* Makes a layer's new beliefs its columns. */
static inline void aw_ldpc_keep(const aw_ldpc_layer *layer, int16_t beliefs[][AW_LDPC_LANES])
{
    for (int e = 0; e < layer->degree; e++) {
        memcpy(layer->column[e], beliefs[e], layer->z * sizeof(int16_t));
        memcpy(layer->column[e] + layer->z, beliefs[e], layer->z * sizeof(int16_t));
    }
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
