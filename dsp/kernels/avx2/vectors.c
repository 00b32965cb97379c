#include "dsp/kernels/avx2/lanes.h"

/* Selects the first `count` values of four, so that a tail rounds exactly as the body does. */
static __m256i first_values(size_t count)
{
    return _mm256_cmpgt_epi64(_mm256_set1_epi64x((long long)count), _mm256_setr_epi64x(0, 1, 2, 3));
}

static __m256 load_some(const aw_cf *from, __m256i which)
{
    return _mm256_maskload_ps((const float *)from, which);
}

static void multiply(aw_cf *out, const aw_cf *a, const aw_cf *b, aw_cf scale, size_t count)
{
    const __m256 factor = splat_complex(scale);
    size_t i = 0;
    for (; i + 4 <= count && scale == 1; i += 4)
        store(out + i, times(load(a + i), load(b + i)));
    for (; i + 4 <= count; i += 4)
        store(out + i, times(times(load(a + i), load(b + i)), factor));
    if (i < count) {
        const __m256i tail = first_values(count - i);
        const __m256 product = times(load_some(a + i, tail), load_some(b + i, tail));
        _mm256_maskstore_ps((float *)(out + i), tail, times(product, factor));
    }
}

static void add_scaled(aw_cf *out, const aw_cf *a, const aw_cf *b, aw_cf scale, size_t count)
{
    const __m256 straight = splat(crealf(scale));
    const __m256 crossed = splat_complex(aw_complex(-cimagf(scale), cimagf(scale)));
    size_t i = 0;
#pragma GCC unroll 2
    for (; i + 4 <= count; i += 4) {
        const __m256 sum = _mm256_fmadd_ps(load(b + i), straight, load(a + i));
        store(out + i, _mm256_fmadd_ps(swap_parts(load(b + i)), crossed, sum));
    }
    for (; i < count; i++)
        out[i] = a[i] + b[i] * scale;
}

static aw_cf dot(const aw_cf *a, const aw_cf *b, size_t count)
{
    products even = {0};
    products odd = {0};
    size_t i = 0;
    for (; i + 8 <= count; i += 8) {
        even = add_product(even, load(a + i), load(b + i));
        odd = add_product(odd, load(a + i + 4), load(b + i + 4));
    }
    for (; i < count; i += 4) {
        const __m256i tail = first_values(count - i);
        even = add_product(even, load_some(a + i, tail), load_some(b + i, tail));
    }
    return complex_total(conjugate_products(even) + conjugate_products(odd));
}

static __m256 sine_of_turns(__m256 turns)
{
    const __m256 wrapped = turns - nearest_whole(turns);
    const __m256 folded = _mm256_max_ps(_mm256_min_ps(wrapped, 0.5F - wrapped), -0.5F - wrapped);
    const __m256 x = folded * (float)(2 * AW_PI);
    return AW_QUARTER_SINE(x);
}

static void rotate(aw_cf *out, const aw_cf *in, const float *position, float phase, float slope,
                   size_t count)
{
    const float per_turn = (float)(1 / (2 * AW_PI));
    /* This order comes out of the unpacking below as 0 to 3 and 4 to 7. */
    const __m256i order = _mm256_setr_epi32(0, 1, 4, 5, 2, 3, 6, 7);
    for (size_t i = 0; i < count; i += 8) {
        const __m256 where = _mm256_permutevar8x32_ps(_mm256_loadu_ps(position + i), order);
        const __m256 turns =
            _mm256_fmadd_ps(where, splat(slope * per_turn), splat(phase * per_turn));
        const __m256 sine = sine_of_turns(turns);
        const __m256 cosine = sine_of_turns(turns + 0.25F);
        store(out + i, times(_mm256_unpacklo_ps(cosine, sine), load(in + i)));
        store(out + i + 4, times(_mm256_unpackhi_ps(cosine, sine), load(in + i + 4)));
    }
}

static __m128 load_two(const aw_cf *first, const aw_cf *second)
{
    const __m128 low = _mm_castsi128_ps(_mm_loadu_si64(first));
    return _mm_loadh_pi(low, (const __m64 *)second);
}

/* Plain loads: the gather instructions are slower than these on most processors. */
static void pick(aw_cf *out, const aw_cf *in, const uint16_t *from, const aw_cf *factor,
                 float scale, size_t count)
{
    for (size_t i = 0; i < count; i += 4) {
        const __m256 picked = _mm256_setr_m128(load_two(in + from[i], in + from[i + 1]),
                                               load_two(in + from[i + 2], in + from[i + 3]));
        store(out + i, times(picked, load(factor + i)) * scale);
    }
}

static void correlate_columns(aw_cf *sum, const aw_cf *a, const aw_cf *b, size_t rows, size_t width)
{
    for (size_t k = 0; k < width; k += 8) {
        products low = {0};
        products high = {0};
        for (size_t at = k; at < rows * width; at += width) {
            low = add_product(low, load(a + at), load(b + at));
            high = add_product(high, load(a + at + 4), load(b + at + 4));
        }
        store(sum + k, load(sum + k) + conjugate_products(low));
        store(sum + k + 4, load(sum + k + 4) + conjugate_products(high));
    }
}

static aw_comparison compare(const aw_cf *received, const aw_cf *expected, const float *position,
                             size_t count)
{
    const __m256i twice = _mm256_setr_epi32(0, 0, 1, 1, 2, 2, 3, 3);
    products match = {0};
    products tilt = {0};
    __m256 sums[4] = {0}; /* the three moments and the error */
    for (size_t i = 0; i < count; i += 4) {
        const __m256 k =
            _mm256_permutevar8x32_ps(_mm256_zextps128_ps256(_mm_loadu_ps(position + i)), twice);
        const __m256 r = load(received + i);
        const __m256 e = load(expected + i);
        const __m256 square = e * e;
        const __m256 present = _mm256_cmp_ps(square + swap_parts(square), splat(0), _CMP_GT_OQ);
        const __m256 error = _mm256_and_ps(r - e, present);
        match = add_product(match, r, e);
        tilt = add_product(tilt, r * k, e);
        sums[0] += square;
        sums[1] = _mm256_fmadd_ps(square, k, sums[1]);
        sums[2] = _mm256_fmadd_ps(square, k * k, sums[2]);
        sums[3] = _mm256_fmadd_ps(error, error, sums[3]);
    }
    const __m128 total = totals(sums);
    return (aw_comparison){complex_total(conjugate_products(match)),
                           complex_total(conjugate_products(tilt)),
                           {total[0], total[1], total[2]},
                           total[3]};
}

void aw_use_vectors_avx2(aw_kernels *kernels)
{
    kernels->multiply = multiply;
    kernels->add_scaled = add_scaled;
    kernels->dot = dot;
    kernels->rotate = rotate;
    kernels->pick = pick;
    kernels->correlate_columns = correlate_columns;
    kernels->compare = compare;
}
