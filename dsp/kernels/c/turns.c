#include <float.h>

#include "dsp/kernels/families.h"

/* Over received values r and expected values e at positions k. */
typedef struct {
    aw_cf match;     /* Σ r · conj(e) */
    aw_cf tilt;      /* Σ k · r · conj(e) */
    float moment[3]; /* Σ |e|², Σ k · |e|² and Σ k² · |e|² */
    float received;  /* Σ |r|² */
} sums;

static sums add_tones(const aw_comparison *given, ptrdiff_t row, const float *slope)
{
    sums total = {0};
    for (int i = given->first_tone; i < given->tones; i++) {
        const float k = given->position[i];
        const aw_cf r =
            given->received[row * given->width + i] * (slope ? aw_phasor(-slope[row] * k) : 1);
        const aw_cf e = given->expected[row * given->width + i];
        total.match += r * conjf(e);
        total.tilt += k * (r * conjf(e));
        total.moment[0] += aw_power(e);
        total.moment[1] += k * aw_power(e);
        total.moment[2] += k * k * aw_power(e);
        total.received += aw_power(r);
    }
    return total;
}

static void measure_turns(aw_turns *out, const aw_comparison *given, const float *slope)
{
    for (int row = 0; row < given->rows; row++) {
        const sums total = add_tones(given, row, slope);
        const float size = cabsf(total.match) + FLT_MIN;
        const float lean = cimagf(total.tilt * (conjf(total.match) * (1 / size)));
        out->phase[row] = cargf(total.match);
        out->energy[row] = total.moment[0] + FLT_MIN;
        out->size[row] = size / out->energy[row];
        out->pivot[row] = total.moment[1] / out->energy[row];
        out->spread[row] = fabsf(total.moment[2] - out->pivot[row] * total.moment[1]) + FLT_MIN;
        out->slope[row] = aw_clamp(lean / out->spread[row], 1);
        out->error[row] = fabsf(total.received + total.moment[0] - 2 * size);
    }
}

void aw_use_turns_c(aw_kernels *kernels)
{
    kernels->measure_turns = measure_turns;
}
