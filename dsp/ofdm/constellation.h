/* Gray-coded square constellations of unit mean power (IEEE 802.11-2020, clause 17.3.5.8).
 *
 * A symbol's bits are kept in planes. Plane b holds bit b of each axis: I, then Q, tone by tone. */
#pragma once

#include "dsp/ofdm/plan.h"

enum { AW_MAX_PLANE = 2 * AW_MAX_TONES };

typedef struct {
    int axes; /* one for BPSK, or else two */
    int axis_bits;
    float gain; /* brings the points to ±1, ±3, … */
} aw_constellation;

/* For 1, 2, 4, 6 or 8 bits a tone. */
aw_constellation aw_constellation_of(int bits_per_tone);

/* The mean of |S|² raised to `power`. */
double aw_constellation_moment(const aw_constellation *constellation, int power);

/* The distance from one plane to the next. */
static inline int aw_plane_size(const aw_tone_plan *plan)
{
    return 2 * aw_steps(plan->data_tones, AW_PAD) * AW_PAD;
}

/* Writes a point for every place in the planes, those that only pad them too. */
void aw_constellation_map(const aw_constellation *constellation, const aw_kernels *kernels,
                          const uint8_t *planes, int plane_size, aw_cf *row);
