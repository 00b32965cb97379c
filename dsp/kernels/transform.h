/* What the kernels need to take symbols of one size between tones and samples. */
#pragma once

#include <stdint.h>

#include "dsp/fft.h"

enum {
    AW_FFT_BATCH = 8, /* symbols that the widest kernels transform at once */
    AW_MAX_ENVELOPE_TERMS = 3,
    AW_TRANSFORM_ARRAYS = 4 + AW_MAX_ENVELOPE_TERMS,
};

typedef struct {
    int size;                 /* bins: a power of two from 64 up */
    aw_fft fft;               /* of the oversampled symbol */
    const aw_cf *roots;       /* exp(−2πj · n / fft.size), for every n */
    const aw_cf *twiddles;    /* join after join, a row of `radix` for each bin of the parts */
    const uint16_t *reversed; /* each bin's number with its bits in reverse */
    aw_cf *room;              /* to work in: AW_TRANSFORM_ARRAYS of AW_FFT_BATCH · size values */
} aw_transform;

/* Transforms of eight bins are joined into ever longer ones. How many of `span` bins come next? */
static inline int aw_next_radix(int size, int span)
{
    return size / span == 4 || size / span == 16 ? 4 : 8;
}

/* Oversamples up to AW_FFT_BATCH times. Check the arena afterwards. */
aw_transform aw_transform_plan(aw_arena *arena, int size, int oversampling);

/* Where a row's tones lie. Those that pad it out to `width` have an unrotation of zero. */
typedef struct {
    int tones;
    int width;
    const uint16_t *bin;
    const aw_cf *unrotation;
} aw_tone_places;

/* Sample n of window m is stream[first[m] + n] · oscillator[n] · exp(2πj · turns[m]). */
typedef struct {
    const aw_cf *stream;
    const aw_cf *oscillator;
    const int *first;
    const float *turns; /* within ±1 */
    int count;
} aw_windows;

/* Term t is x·u^(t+1) − gain[t]·x, where u = |x|² / (1 + softness·|x|²). */
typedef struct {
    int count;
    float softness;
    const float *gain;
} aw_envelope_series;
