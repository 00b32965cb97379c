#include <float.h>

#include "dsp/kernels/families.h"

static void map(float *values, const uint8_t *bits, aw_cf unit, int axis_bits, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        /* Gray coding folds an axis at each boundary. Unfold it, from the finest one outwards. */
        int level = 0;
        for (int b = axis_bits - 1, fold = 1; b >= 0; b--, fold *= 2)
            level = (2 * bits[b * count + i] - 1) * (fold - level);
        values[i] = (float)level * (i % 2 ? cimagf(unit) : crealf(unit));
    }
}

static void demap(int8_t *soft, const float *values, const float *weight, float gain, int bits,
                  size_t count)
{
    for (size_t i = 0; i < count; i++) {
        float distance = aw_smaller(values[i] * gain * weight[i], FLT_MAX); /* even for NaN */
        for (int b = 0; b < bits; b++) {
            soft[b * count + i] = (int8_t)lrintf(aw_clamp(distance, AW_SOFT_LIMIT));
            distance = (float)(1 << (bits - 1 - b)) * weight[i] - fabsf(distance);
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

void aw_use_tones_c(aw_kernels *kernels)
{
    kernels->map = map;
    kernels->demap = demap;
    kernels->expect = expect;
}
