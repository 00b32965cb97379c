/* Arithmetic on four complex values, or eight real ones, in an AVX register. */
#pragma once

#include <immintrin.h>

#include "dsp/kernels/families.h"

static inline __m256 load(const aw_cf *from)
{
    return _mm256_loadu_ps((const float *)from);
}

static inline void store(aw_cf *to, __m256 values)
{
    _mm256_storeu_ps((float *)to, values);
}

static inline __m256 splat(float value)
{
    return _mm256_set1_ps(value);
}

static inline __m256 splat_complex(aw_cf z)
{
    return _mm256_unpacklo_ps(splat(crealf(z)), splat(cimagf(z)));
}

static inline __m256 swap_parts(__m256 z)
{
    return _mm256_permute_ps(z, 0xB1);
}

static inline __m256 magnitude_of(__m256 values)
{
    return _mm256_andnot_ps(splat(-0.0F), values);
}

static inline __m256 nearest_whole(__m256 values)
{
    return _mm256_round_ps(values, _MM_FROUND_TO_NEAREST_INT | _MM_FROUND_NO_EXC);
}

static inline __m256 times(__m256 a, __m256 b)
{
    return _mm256_fmaddsub_ps(a, _mm256_moveldup_ps(b), swap_parts(a) * _mm256_movehdup_ps(b));
}

/* Sums of a · conj(b) are kept as two plain products, and put together once at the end. */
typedef struct {
    __m256 by_real;
    __m256 by_imaginary;
} products;

static inline products add_product(products sum, __m256 a, __m256 b)
{
    return (products){_mm256_fmadd_ps(a, _mm256_moveldup_ps(b), sum.by_real),
                      _mm256_fmadd_ps(a, _mm256_movehdup_ps(b), sum.by_imaginary)};
}

static inline __m256 conjugate_products(products sum)
{
    return _mm256_addsub_ps(sum.by_real, -swap_parts(sum.by_imaginary));
}

static inline aw_cf complex_total(__m256 values)
{
    __m128 half = _mm256_castps256_ps128(values) + _mm256_extractf128_ps(values, 1);
    half += _mm_movehl_ps(half, half);
    return aw_complex(half[0], half[1]);
}

/* The total of each of four registers. */
static inline __m128 totals(const __m256 *rows)
{
    const __m256 a = _mm256_unpacklo_ps(rows[0], rows[1]) + _mm256_unpackhi_ps(rows[0], rows[1]);
    const __m256 b = _mm256_unpacklo_ps(rows[2], rows[3]) + _mm256_unpackhi_ps(rows[2], rows[3]);
    const __m256 halves = _mm256_shuffle_ps(a, b, 0x44) + _mm256_shuffle_ps(a, b, 0xEE);
    return _mm256_castps256_ps128(halves) + _mm256_extractf128_ps(halves, 1);
}
