/* Each family of kernels writes itself into the table. */
#pragma once

#include <string.h>

#include "dsp/kernels/kernels.h"

typedef void aw_family(aw_kernels *kernels);

aw_family aw_use_vectors_c, aw_use_streams_c, aw_use_tones_c, aw_use_transforms_c, aw_use_turns_c, aw_use_bits_c,
    aw_use_fec_c;
aw_family aw_use_vectors_avx2, aw_use_streams_avx2, aw_use_tones_avx2, aw_use_transforms_avx2, aw_use_turns_avx2,
    aw_use_bits_avx2, aw_use_fec_avx2;
aw_family aw_use_vectors_avx512, aw_use_streams_avx512, aw_use_tones_avx512;
aw_family aw_use_vectors_neon, aw_use_streams_neon, aw_use_tones_neon, aw_use_transforms_neon, aw_use_turns_neon,
    aw_use_bits_neon, aw_use_fec_neon;

/* The plain kernels that their twins leave a remainder to. */
void aw_analyse_c(aw_cf *out, const aw_transform *transform, const aw_tone_places *places,
                  const aw_windows *windows);
void aw_distort_c(aw_cf *const *out, const aw_transform *transform, const aw_tone_places *places,
                  const aw_envelope_series *terms, const aw_cf *in, int count);
void aw_gather_bits_c(uint8_t *out, size_t out_width, const uint8_t *in, size_t in_width,
                      const uint16_t *from, int rows);
void aw_pack_bits_c(uint8_t *packed, const void *values, uint8_t mask, size_t count);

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
