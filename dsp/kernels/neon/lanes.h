/* What dsp/kernels/simd/lanes.h asks of a level, in NEON. */
#pragma once

#include <arm_neon.h>

#include "dsp/kernels/families.h"

#define AW_AT_LEVEL(name) name##_neon

typedef float32x4_t floats;
typedef uint8_t bytes __attribute__((vector_size(16)));
typedef int16_t words __attribute__((vector_size(16)));

static inline floats splat(float value)
{
    return vdupq_n_f32(value);
}

static inline floats splat_complex(aw_cf z)
{
    return (floats){crealf(z), cimagf(z), crealf(z), cimagf(z)};
}

static inline floats load_everywhere(const aw_cf *from)
{
    const float32x2_t both = vld1_f32((const float *)from);
    return vcombine_f32(both, both);
}

static inline floats load_each_twice(const float *from)
{
    return vcombine_f32(vld1_dup_f32(from), vld1_dup_f32(from + 1));
}

static inline floats load_signs(const uint8_t *bits)
{
    uint32_t four = 0;
    memcpy(&four, bits, sizeof four);
    return vreinterpretq_f32_u32(vshlq_u32(vdupq_n_u32(four), (int32x4_t){31, 23, 15, 7}) &
                                 vdupq_n_u32(1U << 31));
}

static inline floats load_picked(const aw_cf *in, const uint16_t *from)
{
    return vcombine_f32(vld1_f32((const float *)(in + from[0])),
                        vld1_f32((const float *)(in + from[1])));
}

static inline floats swap_parts(floats z)
{
    return vrev64q_f32(z);
}

static inline floats real_parts(floats z)
{
    return vtrn1q_f32(z, z);
}

static inline floats imaginary_parts(floats z)
{
    return vtrn2q_f32(z, z);
}

static inline floats times(floats a, floats b)
{
    return vfmaq_f32(swap_parts(a) * imaginary_parts(b) * (floats){-1, 1, -1, 1}, a, real_parts(b));
}

static inline floats at_most(floats values, floats limit)
{
    return vminnmq_f32(values, limit);
}

static inline floats at_least(floats values, floats limit)
{
    return vmaxnmq_f32(values, limit);
}

static inline floats nearest_whole(floats values)
{
    return vrndnq_f32(values);
}

static inline aw_cf complex_total(floats values)
{
    const float32x2_t sum = vget_low_f32(values) + vget_high_f32(values);
    return aw_complex(sum[0], sum[1]);
}

static inline void store_totals(float *to, const floats four[4])
{
    vst1q_f32(to, vpaddq_f32(vpaddq_f32(four[0], four[1]), vpaddq_f32(four[2], four[3])));
}

static inline void store_complex_totals(aw_cf *to, const floats four[4])
{
    for (int i = 0; i < 4; i++)
        to[i] = complex_total(four[i]);
}

static inline void store_soft_bits(int8_t *to, const floats sixteen[4])
{
    int16x4_t halved[4];
    for (int i = 0; i < 4; i++)
        halved[i] = vqmovn_s32(vcvtnq_s32_f32(at_most(sixteen[i], splat(AW_SOFT_LIMIT))));
    const int8x16_t packed = vcombine_s8(vqmovn_s16(vcombine_s16(halved[0], halved[1])),
                                         vqmovn_s16(vcombine_s16(halved[2], halved[3])));
    vst1q_s8(to, vmaxq_s8(packed, vdupq_n_s8(-AW_SOFT_LIMIT)));
}

/* ---- Integers */

static inline bytes splat_quad(const void *from)
{
    return vld1q_u8(from);
}

static inline bytes swap_quads(bytes values, int apart)
{
    (void)apart; /* never asked for, with one quad to a vector */
    return values;
}

static inline bytes look_up(bytes table, bytes places)
{
    return vqtbl1q_u8(table, places);
}

static inline bytes add_saturated(bytes a, bytes b)
{
    return vqaddq_u8(a, b);
}

static inline bytes least_bytes(bytes a, bytes b)
{
    return vminq_u8(a, b);
}

static inline bytes least_everywhere(bytes values)
{
    return vdupq_n_u8(vminvq_u8(values));
}

static inline void store_equalities(uint64_t *to, const bytes a[4], const bytes b[4])
{
    const bytes value = {1, 2, 4, 8, 16, 32, 64, 128, 1, 2, 4, 8, 16, 32, 64, 128};
    bytes bits[4];
    for (int v = 0; v < 4; v++)
        bits[v] = vceqq_u8(a[v], b[v]) & value;
    const bytes fours = vpaddq_u8(vpaddq_u8(bits[0], bits[1]), vpaddq_u8(bits[2], bits[3]));
    *to = vgetq_lane_u64(vreinterpretq_u64_u8(vpaddq_u8(fours, fours)), 0);
}

static inline words word_magnitudes(words values)
{
    return vabsq_s16(values);
}

static inline words least_words(words a, words b)
{
    return vminq_s16(a, b);
}

static inline words greatest_words(words a, words b)
{
    return vmaxq_s16(a, b);
}

/* ---- For the kernels that transpose */

static inline bytes load_quads(const void *const from[1])
{
    return vld1q_u8(*from);
}

static inline void store_quads(void *const to[1], bytes quads)
{
    vst1q_u8(*to, quads);
}

static inline void zip_bytes(bytes zipped[2], bytes a, bytes b)
{
    zipped[0] = vzip1q_u8(a, b);
    zipped[1] = vzip2q_u8(a, b);
}

static inline void zip_floats(floats zipped[2], floats a, floats b)
{
    zipped[0] = vzip1q_f32(a, b);
    zipped[1] = vzip2q_f32(a, b);
}

static inline floats square_root(floats values)
{
    return vsqrtq_f32(values);
}

static inline uint32_t top_bits(bytes values)
{
    const int8x16_t places = {0, 1, 2, 3, 4, 5, 6, 7, 0, 1, 2, 3, 4, 5, 6, 7};
    const bytes weighted = vshlq_u8(vshrq_n_u8(values, 7), places);
    return vaddv_u8(vget_low_u8(weighted)) | (uint32_t)vaddv_u8(vget_high_u8(weighted)) << 8;
}
