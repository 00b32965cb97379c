/* FFTs of FLOATS symbols at once, one in each lane, by decimation in time.
 *
 * A lane never meets another, so nothing is shuffled, and choosing or reordering bins costs
 * nothing. That, and doing the work before and after an FFT on the way, is what FFTW cannot. */
#pragma once

#include "dsp/kernels/simd/batch.h"

enum { USUAL_SIZE = 64 }; /* whose strides are worth knowing in advance */

static inline batch times_minus_j(batch a)
{
    return (batch){a.im, -a.re};
}

SPECIALISED void dft4(batch out[4], batch x0, batch x1, batch x2, batch x3)
{
    const batch turned = times_minus_j(minus(x1, x3));
    out[0] = plus(plus(x0, x2), plus(x1, x3));
    out[2] = minus(plus(x0, x2), plus(x1, x3));
    out[1] = plus(minus(x0, x2), turned);
    out[3] = minus(minus(x0, x2), turned);
}

/* Gives input n of a transform. */
typedef batch input_of(const void *source, int n);

/* Transforms inputs first, first + apart, … into out[0], out[stride], … */
SPECIALISED void dft8(batch *out, ptrdiff_t stride, input_of *input, const void *source, int first,
                      int apart)
{
    batch even[4];
    batch odd[4];
    dft4(even, input(source, first), input(source, first + 2 * apart),
         input(source, first + 4 * apart), input(source, first + 6 * apart));
    dft4(odd, input(source, first + apart), input(source, first + 3 * apart),
         input(source, first + 5 * apart), input(source, first + 7 * apart));
    const floats root_half = splat((float)M_SQRT1_2);
    odd[1] = scaled(plus(odd[1], times_minus_j(odd[1])), root_half);
    odd[2] = times_minus_j(odd[2]);
    odd[3] = scaled(minus(times_minus_j(odd[3]), odd[3]), root_half);
#pragma GCC unroll 4
    for (int k = 0; k < 4; k++) {
        out[k * stride] = plus(even[k], odd[k]);
        out[(k + 4) * stride] = minus(even[k], odd[k]);
    }
}

/* Bin k of transforms that lie side by side, `span` long each, in bit-reversed order. */
typedef struct {
    const batch *bin;
    ptrdiff_t span;
    bool turns; /* which bin zero does not */
    const aw_cf *twiddles;
} butterfly;

SPECIALISED batch twiddled(const butterfly *from, int n, int place)
{
    const batch value = from->bin[place * from->span];
    return n > 0 && from->turns ? product(value, in_every_lane(from->twiddles[n])) : value;
}

SPECIALISED batch one_of_eight(const void *source, int n)
{
    return twiddled(source, n, (n & 1) << 2 | (n & 2) | n >> 2);
}

SPECIALISED void join_bin(batch *bin, const butterfly *from, int radix)
{
    if (radix == 8) {
        dft8(bin, from->span, one_of_eight, from, 0, 1);
        return;
    }
    batch out[4];
    dft4(out, twiddled(from, 0, 0), twiddled(from, 1, 2), twiddled(from, 2, 1),
         twiddled(from, 3, 3));
    for (int n = 0; n < 4; n++)
        bin[n * from->span] = out[n];
}

/* Joins each `radix` transforms of `span` bins into one. Returns the twiddles of the next join. */
SPECIALISED const aw_cf *join(batch *bins, int size, const aw_cf *twiddles, ptrdiff_t span,
                              int radix)
{
    for (batch *first = bins; first < bins + size; first += radix * span) {
        join_bin(first, &(butterfly){first, span, false, twiddles}, radix);
        for (ptrdiff_t k = 1; k < span; k++)
            join_bin(first + k, &(butterfly){first + k, span, true, twiddles + k * radix}, radix);
    }
    return twiddles + span * radix;
}

static inline void join_all(batch *bins, const aw_transform *transform)
{
    const int size = transform->size;
    const aw_cf *twiddles = transform->twiddles;
    if (size == USUAL_SIZE) {
        join(bins, USUAL_SIZE, twiddles, 8, 8);
        return;
    }
    for (int span = 8; span < size; span *= aw_next_radix(size, span)) {
        if (aw_next_radix(size, span) == 8)
            twiddles = join(bins, size, twiddles, span, 8);
        else
            twiddles = join(bins, size, twiddles, span, 4);
    }
}

SPECIALISED void begin(batch *restrict bins, const uint16_t *reversed, int size, input_of *input,
                       const void *source)
{
#pragma GCC unroll 1
    for (int first = 0; first < size / 8; first++)
        dft8(bins + reversed[first], 1, input, source, first, size / 8);
}

/* The forward transform of transform->size inputs, which must not come from `bins`. */
SPECIALISED void fft(batch *restrict bins, const aw_transform *transform, input_of *input,
                     const void *source)
{
    if (transform->size == USUAL_SIZE)
        begin(bins, transform->reversed, USUAL_SIZE, input, source);
    else
        begin(bins, transform->reversed, transform->size, input, source);
    join_all(bins, transform);
}
