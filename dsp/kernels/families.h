/* Each family of kernels writes itself into the table. */
#pragma once

#include <string.h>

#include "dsp/kernels/kernels.h"

typedef void aw_family(aw_kernels *kernels);

/* Every level has these, and some have the ones that transpose too. */
#define AW_ROW_FAMILIES(level)                                                                     \
    aw_use_vectors_##level, aw_use_streams_##level, aw_use_resample_##level, aw_use_tones_##level, \
        aw_use_trellis_##level, aw_use_ldpc_##level
#define AW_ALL_FAMILIES(level)                                                                     \
    AW_ROW_FAMILIES(level), aw_use_transforms_##level, aw_use_turns_##level, aw_use_bits_##level

aw_family AW_ALL_FAMILIES(c), AW_ALL_FAMILIES(avx2), AW_ROW_FAMILIES(avx512), AW_ALL_FAMILIES(neon);

/* The plain kernels that their twins leave a remainder to. */
void aw_analyse_c(aw_cf *out, const aw_transform *transform, const aw_tone_places *places,
                  const aw_windows *windows);
void aw_distort_c(aw_cf *const *out, const aw_transform *transform, const aw_tone_places *places,
                  const aw_envelope_series *terms, const aw_cf *in, int count);
void aw_gather_bits_c(uint8_t *out, size_t out_width, const uint8_t *in, size_t in_width,
                      const uint16_t *from, int rows);
void aw_pack_bits_c(uint8_t *packed, const void *values, uint8_t mask, size_t count);

/* The two coded bits, the first lowest, on the way from a state to itself in this phase. The new
 * bit and the oldest are the same, and cancel. The way from its partner inverts both. */
static inline unsigned aw_trellis_pair(unsigned state, int phase)
{
    const unsigned oldest_first = (state | state << AW_TRELLIS_PHASES) >> phase;
    return __builtin_parity(oldest_first & 0133 & 076) | __builtin_parity(oldest_first & 0171 & 076)
                                                             << 1;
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
