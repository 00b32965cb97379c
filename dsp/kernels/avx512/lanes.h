/* What dsp/kernels/simd/lanes.h asks of a level, in AVX-512. */
#pragma once

#include <immintrin.h>

#include "dsp/kernels/families.h"

#define AW_AT_LEVEL(name) name##_avx512

typedef __m512 floats;
typedef uint8_t bytes __attribute__((vector_size(64)));
typedef int16_t words __attribute__((vector_size(64)));

static inline floats splat(float value)
{
    return _mm512_set1_ps(value);
}

static inline floats splat_complex(aw_cf z)
{
    return _mm512_broadcast_f32x2(_mm_setr_ps(crealf(z), cimagf(z), 0, 0));
}

static inline floats load_everywhere(const aw_cf *from)
{
    double both = 0;
    memcpy(&both, from, sizeof both);
    return (floats)_mm512_set1_pd(both);
}

static inline floats load_each_twice(const float *from)
{
    const __m512i twice = _mm512_setr_epi32(0, 0, 1, 1, 2, 2, 3, 3, 4, 4, 5, 5, 6, 6, 7, 7);
    return _mm512_permutexvar_ps(twice, _mm512_zextps256_ps512(_mm256_loadu_ps(from)));
}

static inline floats load_signs(const uint8_t *bits)
{
    const __m512i widened = _mm512_cvtepu8_epi32(_mm_loadu_si128((const __m128i *)bits));
    return (floats)_mm512_slli_epi32(widened, 31);
}

static inline floats load_picked(const aw_cf *in, const uint16_t *from)
{
    double pairs[8];
    for (int i = 0; i < 8; i++)
        memcpy(&pairs[i], in + from[i], sizeof *in);
    return (floats)_mm512_setr_pd(pairs[0], pairs[1], pairs[2], pairs[3], pairs[4], pairs[5],
                                  pairs[6], pairs[7]);
}

static inline floats swap_parts(floats z)
{
    return _mm512_permute_ps(z, 0xB1);
}

static inline floats real_parts(floats z)
{
    return _mm512_moveldup_ps(z);
}

static inline floats imaginary_parts(floats z)
{
    return _mm512_movehdup_ps(z);
}

static inline floats times(floats a, floats b)
{
    return _mm512_fmaddsub_ps(a, real_parts(b), swap_parts(a) * imaginary_parts(b));
}

static inline floats at_most(floats values, floats limit)
{
    return _mm512_min_ps(values, limit);
}

static inline floats at_least(floats values, floats limit)
{
    return _mm512_max_ps(values, limit);
}

static inline floats nearest_whole(floats values)
{
    return _mm512_roundscale_ps(values, _MM_FROUND_TO_NEAREST_INT | _MM_FROUND_NO_EXC);
}

static inline __m128 sum_of_quads(floats values)
{
    const __m256 half = _mm512_castps512_ps256(values) + _mm512_extractf32x8_ps(values, 1);
    return _mm256_castps256_ps128(half) + _mm256_extractf128_ps(half, 1);
}

static inline aw_cf complex_total(floats values)
{
    __m128 quad = sum_of_quads(values);
    quad += _mm_movehl_ps(quad, quad);
    return aw_complex(quad[0], quad[1]);
}

static inline void store_totals(float *to, const floats four[4])
{
    const floats a = _mm512_unpacklo_ps(four[0], four[1]) + _mm512_unpackhi_ps(four[0], four[1]);
    const floats b = _mm512_unpacklo_ps(four[2], four[3]) + _mm512_unpackhi_ps(four[2], four[3]);
    _mm_storeu_ps(to, sum_of_quads(_mm512_shuffle_ps(a, b, 0x44) + _mm512_shuffle_ps(a, b, 0xEE)));
}

static inline void store_complex_totals(aw_cf *to, const floats four[4])
{
    for (int i = 0; i < 4; i += 2)
        _mm_storeu_ps((float *)(to + i),
                      sum_of_quads(_mm512_shuffle_ps(four[i], four[i + 1], 0x44) +
                                   _mm512_shuffle_ps(four[i], four[i + 1], 0xEE)));
}

static inline void store_soft_bits(int8_t *to, const floats sixteen[1])
{
    const __m128i packed =
        _mm512_cvtsepi32_epi8(_mm512_cvtps_epi32(at_most(*sixteen, splat(AW_SOFT_LIMIT))));
    _mm_storeu_si128((__m128i *)to, _mm_max_epi8(packed, _mm_set1_epi8(-AW_SOFT_LIMIT)));
}

/* ---- Integers */

static inline bytes splat_quad(const void *from)
{
    return (bytes)_mm512_broadcast_i32x4(_mm_loadu_si128(from));
}

static inline bytes swap_quads(bytes values, int apart)
{
    if (apart == 1)
        return (bytes)_mm512_shuffle_i32x4((__m512i)values, (__m512i)values, 0xB1);
    return (bytes)_mm512_shuffle_i32x4((__m512i)values, (__m512i)values, 0x4E);
}

static inline bytes look_up(bytes table, bytes places)
{
    return (bytes)_mm512_shuffle_epi8((__m512i)table, (__m512i)places);
}

static inline bytes add_saturated(bytes a, bytes b)
{
    return (bytes)_mm512_adds_epu8((__m512i)a, (__m512i)b);
}

static inline bytes least_bytes(bytes a, bytes b)
{
    return (bytes)_mm512_min_epu8((__m512i)a, (__m512i)b);
}

static inline bytes least_everywhere(bytes values)
{
    values = least_bytes(values, swap_quads(values, 2));
    const __m128i quad =
        _mm512_castsi512_si128((__m512i)least_bytes(values, swap_quads(values, 1)));
    return (bytes)_mm512_broadcastb_epi8(
        _mm_minpos_epu16(_mm_min_epu8(quad, _mm_srli_epi16(quad, 8))));
}

static inline void store_equalities(uint64_t *to, const bytes a[1], const bytes b[1])
{
    *to = _mm512_cmpeq_epi8_mask((__m512i)*a, (__m512i)*b);
}

static inline words word_magnitudes(words values)
{
    return (words)_mm512_abs_epi16((__m512i)values);
}

static inline words least_words(words a, words b)
{
    return (words)_mm512_min_epi16((__m512i)a, (__m512i)b);
}

static inline words greatest_words(words a, words b)
{
    return (words)_mm512_max_epi16((__m512i)a, (__m512i)b);
}
