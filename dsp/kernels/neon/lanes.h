/* What dsp/kernels/simd/lanes.h asks of a level, in NEON. */
#pragma once

#include <arm_neon.h>

#include "dsp/kernels/families.h"

#define AW_AT_LEVEL(name) name##_neon

typedef float32x4_t floats;
typedef uint8x16_t bytes;

static inline floats splat(float value)
{
    return vdupq_n_f32(value);
}

static inline floats splat_complex(aw_cf z)
{
    return (floats){crealf(z), cimagf(z), crealf(z), cimagf(z)};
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
    int16x4_t words[4];
    for (int i = 0; i < 4; i++)
        words[i] = vqmovn_s32(vcvtnq_s32_f32(at_most(sixteen[i], splat(AW_SOFT_LIMIT))));
    const int8x16_t packed = vcombine_s8(vqmovn_s16(vcombine_s16(words[0], words[1])),
                                         vqmovn_s16(vcombine_s16(words[2], words[3])));
    vst1q_s8(to, vmaxq_s8(packed, vdupq_n_s8(-AW_SOFT_LIMIT)));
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
