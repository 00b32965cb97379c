#include "dsp/kernels/avx2/lanes.h"

static __m256 clamp(__m256 values, float limit)
{
    return _mm256_max_ps(_mm256_min_ps(values, splat(limit)), splat(-limit));
}

static __m128i to_soft_bits(__m256 low, __m256 high)
{
    const __m256i words = _mm256_packs_epi32(_mm256_cvtps_epi32(clamp(low, AW_SOFT_LIMIT)),
                                             _mm256_cvtps_epi32(clamp(high, AW_SOFT_LIMIT)));
    const __m128i bytes =
        _mm_packs_epi16(_mm256_castsi256_si128(words), _mm256_extracti128_si256(words, 1));
    return _mm_shuffle_epi32(bytes, 0xD8); /* packing works within halves */
}

static void demap(int8_t *soft, const float *values, const float *weight, float gain, int bits,
                  size_t count)
{
    for (size_t i = 0; i < count; i += 16) {
        const __m256 low_weight = _mm256_loadu_ps(weight + i);
        const __m256 high_weight = _mm256_loadu_ps(weight + i + 8);
        __m256 low = _mm256_loadu_ps(values + i) * gain;
        __m256 high = _mm256_loadu_ps(values + i + 8) * gain;
        __m256 boundary = splat((float)(1 << (bits - 1)));
        for (int b = 0; b < bits; b++) {
            _mm_storeu_si128((__m128i *)(soft + b * count + i),
                             to_soft_bits(low * low_weight, high * high_weight));
            low = boundary - magnitude_of(low);
            high = boundary - magnitude_of(high);
            boundary *= 0.5F;
        }
    }
}

static __m256 saturate(__m256 x)
{
    x = clamp(x, 3);
    return x * (27.0F + x * x) / (27.0F + 9.0F * x * x);
}

static void expect(float *mean, float *doubt, const float *values, const float *sharpness,
                   float gain, int bits, size_t count)
{
    const float last_middle = (float)((1 << bits) - 2);
    const float unit = 1 / gain;
    for (size_t i = 0; i < count; i += 8) {
        const __m256 value = _mm256_loadu_ps(values + i) * gain;
        const __m256 middle = 2.0F * nearest_whole(clamp(value, last_middle) * 0.5F);
        const __m256 lean = saturate((value - middle) * _mm256_loadu_ps(sharpness + i));
        _mm256_storeu_ps(mean + i, (middle + lean) * unit);
        _mm256_storeu_ps(doubt + i,
                         _mm256_loadu_ps(doubt + i) + (1.0F - lean * lean) * (unit * unit));
    }
}

static void envelope_series(aw_cf *out, const aw_cf *x, float softness, int terms, size_t count)
{
    for (size_t i = 0; i < count; i += 4) {
        __m256 term = load(x + i);
        __m256 u = term * term + swap_parts(term * term);
        if (softness != 0)
            u /= 1.0F + u * softness;
        for (int t = 0; t < terms; t++) {
            term *= u;
            store(out + t * count + i, term);
        }
    }
}

void aw_use_tones_avx2(aw_kernels *kernels)
{
    kernels->demap = demap;
    kernels->expect = expect;
    kernels->envelope_series = envelope_series;
}
