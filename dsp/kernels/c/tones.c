#include "dsp/kernels/families.h"

static void demap(int8_t *soft, const float *values, const float *weight, float gain, int bits,
                  size_t count)
{
    for (size_t i = 0; i < count; i++) {
        float distance = values[i] * gain;
        for (int b = 0; b < bits; b++) {
            soft[b * count + i] = (int8_t)lrintf(aw_clamp(distance * weight[i], AW_SOFT_LIMIT));
            distance = (float)(1 << (bits - 1 - b)) - fabsf(distance);
        }
    }
}

/* Within 0.03 of tanh, and exactly ±1 beyond ±3. */
static float saturate(float x)
{
    x = aw_clamp(x, 3);
    return x * (27 + x * x) / (27 + 9 * x * x);
}

static void expect(float *mean, float *doubt, const float *values, const float *sharpness,
                   float gain, int bits, size_t count)
{
    const float last_middle = (float)((1 << bits) - 2);
    for (size_t i = 0; i < count; i++) {
        const float value = values[i] * gain;
        const float middle = 2 * rintf(aw_clamp(value, last_middle) / 2);
        const float lean = saturate((value - middle) * sharpness[i]);
        mean[i] = (middle + lean) / gain;
        doubt[i] += (1 - lean * lean) / (gain * gain);
    }
}

static void envelope_series(aw_cf *out, const aw_cf *x, float softness, int terms, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        const float u = aw_power(x[i]) / (1 + aw_power(x[i]) * softness);
        aw_cf term = x[i];
        for (int t = 0; t < terms; t++) {
            term *= u;
            out[t * count + i] = term;
        }
    }
}

void aw_use_tones_c(aw_kernels *kernels)
{
    kernels->demap = demap;
    kernels->expect = expect;
    kernels->envelope_series = envelope_series;
}
