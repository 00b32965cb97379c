/* Arithmetic on four complex values in two NEON registers, one for each part. */
#pragma once

#include <arm_neon.h>

#include "dsp/kernels/families.h"

typedef struct {
    float32x4_t real;
    float32x4_t imaginary;
} quad;

static inline quad load(const aw_cf *from)
{
    const float32x4x2_t parts = vld2q_f32((const float *)from);
    return (quad){parts.val[0], parts.val[1]};
}

static inline void store(aw_cf *to, quad z)
{
    vst2q_f32((float *)to, ((float32x4x2_t){{z.real, z.imaginary}}));
}

/* sum + a · conj(b) */
static inline quad add_product(quad sum, quad a, quad b)
{
    return (quad){vfmaq_f32(vfmaq_f32(sum.real, a.real, b.real), a.imaginary, b.imaginary),
                  vfmsq_f32(vfmaq_f32(sum.imaginary, a.imaginary, b.real), a.real, b.imaginary)};
}

static inline float32x4_t add_power(float32x4_t sum, quad z)
{
    return vfmaq_f32(vfmaq_f32(sum, z.real, z.real), z.imaginary, z.imaginary);
}

static inline aw_cf complex_total(quad z)
{
    return aw_complex(vaddvq_f32(z.real), vaddvq_f32(z.imaginary));
}
