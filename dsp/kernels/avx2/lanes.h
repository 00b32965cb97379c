/* What dsp/kernels/simd/lanes.h asks of a level, in AVX2. */
#pragma once

#include <immintrin.h>

#include "dsp/kernels/families.h"

#define AW_AT_LEVEL(name) name##_avx2

typedef __m256 floats;
typedef uint8_t bytes __attribute__((vector_size(32)));
typedef int16_t words __attribute__((vector_size(32)));

static inline floats splat(float value)
{
    return _mm256_set1_ps(value);
}

static inline floats splat_complex(aw_cf z)
{
    return _mm256_unpacklo_ps(splat(crealf(z)), splat(cimagf(z)));
}

static inline floats load_everywhere(const aw_cf *from)
{
    double both = 0;
    memcpy(&both, from, sizeof both);
    return (floats)_mm256_set1_pd(both);
}

static inline floats load_each_twice(const float *from)
{
    return _mm256_permutevar_ps(_mm256_broadcast_ps((const __m128 *)from),
                                _mm256_setr_epi32(0, 0, 1, 1, 2, 2, 3, 3));
}

static inline floats load_signs(const uint8_t *bits)
{
    return (floats)_mm256_slli_epi32(_mm256_cvtepu8_epi32(_mm_loadu_si64(bits)), 31);
}

static inline __m128 load_two(const aw_cf *first, const aw_cf *second)
{
    return _mm_loadh_pi((__m128)_mm_loadu_si64(first), (const __m64 *)second);
}

/* Plain loads: the gather instructions are slower than these on most processors. */
static inline floats load_picked(const aw_cf *in, const uint16_t *from)
{
    return _mm256_setr_m128(load_two(in + from[0], in + from[1]),
                            load_two(in + from[2], in + from[3]));
}

static inline floats swap_parts(floats z)
{
    return _mm256_permute_ps(z, 0xB1);
}

static inline floats real_parts(floats z)
{
    return _mm256_moveldup_ps(z);
}

static inline floats imaginary_parts(floats z)
{
    return _mm256_movehdup_ps(z);
}

static inline floats times(floats a, floats b)
{
    return _mm256_fmaddsub_ps(a, real_parts(b), swap_parts(a) * imaginary_parts(b));
}

static inline floats at_most(floats values, floats limit)
{
    return _mm256_min_ps(values, limit);
}

static inline floats at_least(floats values, floats limit)
{
    return _mm256_max_ps(values, limit);
}

static inline floats nearest_whole(floats values)
{
    return _mm256_round_ps(values, _MM_FROUND_TO_NEAREST_INT | _MM_FROUND_NO_EXC);
}

static inline aw_cf complex_total(floats values)
{
    __m128 half = _mm256_castps256_ps128(values) + _mm256_extractf128_ps(values, 1);
    half += _mm_movehl_ps(half, half);
    return aw_complex(half[0], half[1]);
}

static inline void store_totals(float *to, const floats four[4])
{
    const floats a = _mm256_unpacklo_ps(four[0], four[1]) + _mm256_unpackhi_ps(four[0], four[1]);
    const floats b = _mm256_unpacklo_ps(four[2], four[3]) + _mm256_unpackhi_ps(four[2], four[3]);
    const floats halves = _mm256_shuffle_ps(a, b, 0x44) + _mm256_shuffle_ps(a, b, 0xEE);
    _mm_storeu_ps(to, _mm256_castps256_ps128(halves) + _mm256_extractf128_ps(halves, 1));
}

static inline void store_complex_totals(aw_cf *to, const floats four[4])
{
    const floats a =
        _mm256_shuffle_ps(four[0], four[1], 0x44) + _mm256_shuffle_ps(four[0], four[1], 0xEE);
    const floats b =
        _mm256_shuffle_ps(four[2], four[3], 0x44) + _mm256_shuffle_ps(four[2], four[3], 0xEE);
    _mm256_storeu_ps((float *)to, _mm256_blend_ps(a, b, 0xF0) + _mm256_permute2f128_ps(a, b, 0x21));
}

static inline void store_soft_bits(int8_t *to, const floats sixteen[2])
{
    const __m256i halved =
        _mm256_packs_epi32(_mm256_cvtps_epi32(sixteen[0]), _mm256_cvtps_epi32(sixteen[1]));
    const __m128i packed =
        _mm_packs_epi16(_mm256_castsi256_si128(halved), _mm256_extracti128_si256(halved, 1));
    const __m128i in_order = _mm_shuffle_epi32(packed, 0xD8); /* packing works within halves */
    const __m128i capped = _mm_min_epi8(in_order, _mm_set1_epi8(AW_SOFT_LIMIT));
    _mm_storeu_si128((__m128i *)to, _mm_max_epi8(capped, _mm_set1_epi8(-AW_SOFT_LIMIT)));
}

/* ---- Integers */

static inline bytes splat_quad(const void *from)
{
    return (bytes)_mm256_broadcastsi128_si256(_mm_loadu_si128(from));
}

static inline bytes swap_quads(bytes values, int apart)
{
    (void)apart; /* there is only the next */
    return (bytes)_mm256_permute2x128_si256((__m256i)values, (__m256i)values, 1);
}

static inline bytes look_up(bytes table, bytes places)
{
    return (bytes)_mm256_shuffle_epi8((__m256i)table, (__m256i)places);
}

static inline bytes add_saturated(bytes a, bytes b)
{
    return (bytes)_mm256_adds_epu8((__m256i)a, (__m256i)b);
}

static inline bytes least_bytes(bytes a, bytes b)
{
    return (bytes)_mm256_min_epu8((__m256i)a, (__m256i)b);
}

static inline bytes least_everywhere(bytes values)
{
    const __m128i quad =
        _mm256_castsi256_si128((__m256i)least_bytes(values, swap_quads(values, 1)));
    return (bytes)_mm256_broadcastb_epi8(
        _mm_minpos_epu16(_mm_min_epu8(quad, _mm_srli_epi16(quad, 8))));
}

static inline void store_equalities(uint64_t *to, const bytes a[2], const bytes b[2])
{
    for (size_t v = 0; v < 2; v++) {
        const int mask = _mm256_movemask_epi8((__m256i)(a[v] == b[v]));
        memcpy((char *)to + v * sizeof mask, &mask, sizeof mask);
    }
}

static inline words word_magnitudes(words values)
{
    return (words)_mm256_abs_epi16((__m256i)values);
}

static inline words least_words(words a, words b)
{
    return (words)_mm256_min_epi16((__m256i)a, (__m256i)b);
}

static inline words greatest_words(words a, words b)
{
    return (words)_mm256_max_epi16((__m256i)a, (__m256i)b);
}

/* ---- For the kernels that transpose */

static inline bytes load_quads(const void *const from[2])
{
    return (bytes)_mm256_loadu2_m128i(from[1], from[0]);
}

static inline void store_quads(void *const to[2], bytes quads)
{
    _mm256_storeu2_m128i(to[1], to[0], (__m256i)quads);
}

static inline void zip_bytes(bytes zipped[2], bytes a, bytes b)
{
    zipped[0] = (bytes)_mm256_unpacklo_epi8((__m256i)a, (__m256i)b);
    zipped[1] = (bytes)_mm256_unpackhi_epi8((__m256i)a, (__m256i)b);
}

static inline void zip_floats(floats zipped[2], floats a, floats b)
{
    zipped[0] = (floats)_mm256_unpacklo_epi32((__m256i)a, (__m256i)b);
    zipped[1] = (floats)_mm256_unpackhi_epi32((__m256i)a, (__m256i)b);
}

static inline floats square_root(floats values)
{
    return _mm256_sqrt_ps(values);
}

static inline uint32_t top_bits(bytes values)
{
    return (uint32_t)_mm256_movemask_epi8((__m256i)values);
}
