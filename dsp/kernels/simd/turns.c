#include <float.h>

#include "dsp/kernels/simd/batch.h"

/* Over received values r and expected values e at positions k. */
typedef struct {
    batch match;      /* Σ r · conj(e) */
    batch tilt;       /* Σ k · r · conj(e) */
    floats moment[3]; /* Σ |e|², Σ k · |e|² and Σ k² · |e|² */
    floats received;  /* Σ |r|² */
} sums;

SPECIALISED void add_tone(sums *total, batch r, batch e, float k)
{
    const batch match = {r.re * e.re + r.im * e.im, r.im * e.re - r.re * e.im};
    total->match = plus(total->match, match);
    total->tilt = plus(total->tilt, scaled(match, splat(k)));
    total->moment[0] += power_of(e);
    total->moment[1] += power_of(e) * k;
    total->moment[2] += power_of(e) * k * k;
    total->received = total->received + r.re * r.re + r.im * r.im;
}

SPECIALISED sums add_tones(const aw_comparison *given, int first_row, const float *slope)
{
    const ptrdiff_t start = (ptrdiff_t)first_row * given->width;
    ptrdiff_t offsets[FLOATS];
    list_rows(offsets, given->width, given->rows - first_row);
    floats turns = {0};
    if (slope)
        turns = load(slope + first_row) * (float)(-1 / (2 * AW_PI));
    sums total = {0};
    for (int k = given->first_tone; k < given->tones; k += 2) {
        batch r[2];
        batch e[2];
        load_pair(r, given->received + start + k, offsets);
        load_pair(e, given->expected + start + k, offsets);
        for (int i = 0; i < 2; i++) {
            const float position = given->position[k + i];
            add_tone(&total, slope ? product(r[i], phasor_of(turns * position)) : r[i], e[i],
                     position);
        }
    }
    return total;
}

static floats signs_of(floats values)
{
    return (floats)((integers)values & INT32_MIN);
}

/* To 2·10⁻⁶ radians, for values whose parts' magnitudes add up to one. Zero for zero. */
static floats angle_of(batch z)
{
    /* From the middle of the quadrant, where the tangent lies within ±1. */
    const floats t = magnitude_of(z.im) - magnitude_of(z.re);
    const floats s = t * t;
    const floats arctangent =
        t * ((0.99997722F - 0.33262278F * s) +
             s * s * ((0.19354007F - 0.11642567F * s) + s * s * (0.052646427F - 0.011718759F * s)));
    const floats from_axis = flip_signs(arctangent - (float)(AW_PI / 4), signs_of(z.re));
    const floats angle = flip_signs((float)(AW_PI / 2) + from_axis, signs_of(z.im));
    return (floats)((integers)angle & (power_of(z) > 0.25F));
}

static void store_turns(aw_turns *out, int first_row, const sums *total)
{
    /* Scaled first, since the square of a strong match would overflow. */
    const floats rough = magnitude_of(total->match.re) + magnitude_of(total->match.im) + FLT_MIN;
    const batch direction = scaled(total->match, 1.0F / rough);
    const floats length = square_root(power_of(direction)) + FLT_MIN;
    const floats lean = (total->tilt.im * direction.re - total->tilt.re * direction.im) / length;
    const floats energy = total->moment[0] + FLT_MIN;
    const floats pivot = total->moment[1] / energy;
    const floats spread = magnitude_of(total->moment[2] - pivot * total->moment[1]) + FLT_MIN;
    store(out->phase + first_row, angle_of(direction));
    store(out->slope + first_row, clamp(lean / spread, 1));
    store(out->pivot + first_row, pivot);
    store(out->size + first_row, rough * length / energy);
    store(out->energy + first_row, energy);
    store(out->spread + first_row, spread);
    store(out->error + first_row,
          magnitude_of(total->received + total->moment[0] - 2.0F * rough * length));
}

static void measure_turns(aw_turns *out, const aw_comparison *given, const float *slope)
{
    for (int row = 0; row < given->rows; row += FLOATS) {
        const sums total = slope ? add_tones(given, row, slope) : add_tones(given, row, NULL);
        store_turns(out, row, &total);
    }
}

void AW_AT_LEVEL(aw_use_turns)(aw_kernels *kernels)
{
    kernels->measure_turns = measure_turns;
}
