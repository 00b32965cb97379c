/* The kernels in this folder are written once, for vectors of any width, and built for each level.
 *
 * A level's own lanes.h gives the vector `floats`, which holds complex values as they lie in
 * memory, and what the compiler's operators lack:
 *
 *   splat, splat_complex      one value in every place
 *   load_everywhere           the same for a complex value in memory
 *   load_each_twice           a real value for both parts of each complex one
 *   load_signs                +0 or −0, for bits that are zero or one
 *   load_picked               complex values from a list of places
 *   swap_parts, real_parts, imaginary_parts, times      within each complex value
 *   at_most, at_least         which give the limit for NaN
 *   nearest_whole             ties go to the even one
 *   complex_total, store_totals      the sum of one vector, or of each of four
 *   store_complex_totals      the complex sum of each of four
 *   store_soft_bits           sixteen values below 2³¹, rounded and brought within the limit
 *
 * It gives `bytes` and `words` of the same size, which fall into quads of 16 bytes:
 *
 *   splat_quad, swap_quads    one quad in every place; each with the one so many apart
 *   look_up                   bytes of the same quad
 *   add_saturated, least_bytes, least_everywhere
 *   store_equalities          a bit for each of 64 pairs of bytes, the first lowest
 *   word_magnitudes, least_words, greatest_words
 *
 * If it builds the kernels that transpose (bits.c, transforms.c and turns.c), it also gives:
 *
 *   load_quads, store_quads   with a place for each quad
 *   zip_bytes, zip_floats     the elements of two vectors in turn, within each quad
 *   square_root
 *   top_bits                  of each byte, the first lowest */
#pragma once

#if defined(__AVX512F__)
#include "dsp/kernels/avx512/lanes.h"
#elif defined(__AVX2__)
#include "dsp/kernels/avx2/lanes.h"
#else
#include "dsp/kernels/neon/lanes.h"
#endif

typedef int32_t integers __attribute__((vector_size(sizeof(floats))));

enum {
    BYTES = sizeof(floats),
    FLOATS = BYTES / sizeof(float),
    VALUES = FLOATS / 2,
    QUADS = FLOATS / 4,
    PER_PAD = AW_PAD / VALUES, /* vectors */
};

/* For a function that is fast only once its arguments are known to be constants. */
#define SPECIALISED static inline __attribute__((always_inline))

typedef floats floats_anywhere __attribute__((aligned(1), may_alias));

static inline floats load(const void *from)
{
    return *(const floats_anywhere *)from;
}

static inline void store(void *to, floats values)
{
    *(floats_anywhere *)to = values;
}

/* Keeps a compiler from loading a value again for each use, which makes loads the bottleneck. */
static inline floats loaded_once(floats values)
{
#ifdef __x86_64__
    __asm__("" : "+v"(values));
#endif
    return values;
}

/* Asks for memory that will be wanted soon, and that may lie beyond any array. */
static inline void prefetch(const void *near, size_t bytes_on)
{
    __builtin_prefetch(
        (const void *)((uintptr_t)near + bytes_on)); // NOLINT(performance-no-int-to-ptr)
}

/* Fewer complex values than fill a vector, so that a tail can round exactly as the body does. */
static inline floats load_some(const aw_cf *from, size_t count)
{
    floats values = {0};
    memcpy(&values, from, count * sizeof *from);
    return values;
}

static inline void store_some(aw_cf *to, floats values, size_t count)
{
    memcpy(to, &values, count * sizeof *to);
}

static inline floats flip_signs(floats values, floats signs)
{
    return (floats)((integers)values ^ (integers)signs);
}

static inline floats magnitude_of(floats values)
{
    return (floats)((integers)values & INT32_MAX);
}

static inline floats clamp(floats values, float limit)
{
    return at_least(at_most(values, splat(limit)), splat(-limit));
}

static inline floats sum_of(const floats *vectors, int count)
{
    floats sum = vectors[0];
    for (int v = 1; v < count; v++)
        sum += vectors[v];
    return sum;
}

/* a + j·b */
static inline floats plus_j(floats a, floats b)
{
    return a + swap_parts(b) * splat_complex(aw_complex(-1, 1));
}

/* Sums of a · conj(b) are kept as two plain products, and put together once at the end. */
typedef struct {
    floats by_real;
    floats by_imaginary;
} products;

static inline products add_product(products sum, floats a, floats b)
{
    a = loaded_once(a);
    return (products){sum.by_real + a * real_parts(b), sum.by_imaginary + a * imaginary_parts(b)};
}

static inline floats conjugate_products(products sum)
{
    return plus_j(sum.by_real, -sum.by_imaginary);
}

/* cos(2π · turns) to 2·10⁻⁶. */
static inline floats cosine_of_turns(floats turns)
{
    const floats wrapped = turns - nearest_whole(turns);
    const floats x = wrapped * wrapped;
    return 0.999999222F +
           x * (-19.7389825F +
                x * (64.9287265F + x * (-85.2723961F + x * (58.7940339F + x * -21.0767736F))));
}
