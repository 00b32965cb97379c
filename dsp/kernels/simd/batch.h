/* Arithmetic on FLOATS symbols at once, one in each lane, and the way there from rows. */
#pragma once

#include "dsp/kernels/simd/lanes.h"

/* One sample, or one bin, of every symbol. */
typedef struct {
    floats re;
    floats im;
} batch;

_Static_assert(sizeof(batch) <= AW_FFT_BATCH * sizeof(aw_cf), "a transform's room holds it");

static inline batch plus(batch a, batch b)
{
    return (batch){a.re + b.re, a.im + b.im};
}

static inline batch minus(batch a, batch b)
{
    return (batch){a.re - b.re, a.im - b.im};
}

static inline batch scaled(batch a, floats by)
{
    return (batch){a.re * by, a.im * by};
}

static inline batch product(batch a, batch b)
{
    return (batch){a.re * b.re - a.im * b.im, a.re * b.im + a.im * b.re};
}

static inline batch in_every_lane(aw_cf z)
{
    return (batch){splat(crealf(z)), splat(cimagf(z))};
}

static inline floats power_of(batch a)
{
    return a.re * a.re + a.im * a.im;
}

static inline batch phasor_of(floats turns)
{
    return (batch){cosine_of_turns(turns), cosine_of_turns(turns - 0.25F)};
}

/* ---- Between rows and batches, two values of each row at a time */

/* Where each lane's row starts. If there are too few rows, the last one is repeated. */
static inline void list_rows(ptrdiff_t offsets[FLOATS], int width, int count)
{
    for (int lane = 0; lane < FLOATS; lane++)
        offsets[lane] = (ptrdiff_t)aw_min(lane, count - 1) * width;
}

SPECIALISED void transpose_quads(floats four[4])
{
    floats zipped[4];
    zip_floats(zipped, four[0], four[2]);
    zip_floats(zipped + 2, four[1], four[3]);
    zip_floats(four, zipped[0], zipped[2]);
    zip_floats(four + 2, zipped[1], zipped[3]);
}

SPECIALISED void load_pair(batch pair[2], const aw_cf *first, const ptrdiff_t offsets[FLOATS])
{
    floats four[4];
    for (int i = 0; i < 4; i++) {
        const void *places[QUADS];
        for (int q = 0; q < QUADS; q++)
            places[q] = first + offsets[4 * q + i];
        four[i] = (floats)load_quads(places);
    }
    transpose_quads(four);
    pair[0] = (batch){four[0], four[1]};
    pair[1] = (batch){four[2], four[3]};
}

SPECIALISED void store_pair(aw_cf *first, const ptrdiff_t offsets[FLOATS], const batch pair[2])
{
    floats four[4] = {pair[0].re, pair[0].im, pair[1].re, pair[1].im};
    transpose_quads(four);
    for (int i = 0; i < 4; i++) {
        void *places[QUADS];
        for (int q = 0; q < QUADS; q++)
            places[q] = first + offsets[4 * q + i];
        store_quads(places, (bytes)four[i]);
    }
}
