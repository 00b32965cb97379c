#include "dsp/kernels/simd/lanes.h"

SPECIALISED void map_axes(float *values, const uint8_t *bits, aw_cf unit, int axis_bits,
                          size_t count)
{
    const floats scale = splat_complex(-unit);
    for (size_t i = 0; i < count; i += FLOATS) {
        floats below = {0}; /* the level with its sign turned, which a one bit turns back */
        floats fold = splat(1);
        for (int b = axis_bits - 1; b >= 0; b--, fold += fold)
            below = flip_signs(fold + below, load_signs(bits + b * count + i));
        store(values + i, below * scale);
    }
}

static void map(float *values, const uint8_t *bits, aw_cf unit, int axis_bits, size_t count)
{
#pragma GCC unroll AW_MAX_AXIS_BITS
    for (int known = 1; known <= AW_MAX_AXIS_BITS; known++)
        if (known == axis_bits)
            map_axes(values, bits, unit, known, count);
}

/* Far beyond the soft limit, and yet within the range of an integer. */
static const float FAR = 1e9F;

SPECIALISED void demap_axes(int8_t *soft, const float *values, const float *weight, float gain,
                            int bits, size_t count)
{
    for (size_t i = 0; i < count; i += 2 * AW_PAD) {
        floats weights[PER_PAD];
        floats distance[PER_PAD];
        for (int v = 0; v < PER_PAD; v++) {
            weights[v] = load(weight + i + v * FLOATS);
            distance[v] = at_most(load(values + i + v * FLOATS) * gain * weights[v], splat(FAR));
        }
        store_soft_bits(soft + i, distance);
        for (int b = 1; b < bits; b++) {
            for (int v = 0; v < PER_PAD; v++)
                distance[v] = weights[v] * (float)(1 << (bits - b)) - magnitude_of(distance[v]);
            store_soft_bits(soft + b * count + i, distance);
        }
    }
}

static void demap(int8_t *soft, const float *values, const float *weight, float gain, int bits,
                  size_t count)
{
#pragma GCC unroll AW_MAX_AXIS_BITS
    for (int known = 1; known <= AW_MAX_AXIS_BITS; known++)
        if (known == bits)
            demap_axes(soft, values, weight, gain, known, count);
}

static floats saturate(floats x)
{
    x = clamp(x, 3);
    return x * (27.0F + x * x) / (27.0F + 9.0F * x * x);
}

static void expect(float *mean, float *doubt, const float *values, const float *sharpness,
                   float gain, int bits, size_t count)
{
    const float last_middle = (float)((1 << bits) - 2);
    const float unit = 1 / gain;
    for (size_t i = 0; i < count; i += FLOATS) {
        const floats value = load(values + i) * gain;
        const floats middle = 2.0F * nearest_whole(clamp(value, last_middle) * 0.5F);
        const floats lean = saturate((value - middle) * load(sharpness + i));
        store(mean + i, (middle + lean) * unit);
        store(doubt + i, load(doubt + i) + (1.0F - lean * lean) * (unit * unit));
    }
}

void AW_AT_LEVEL(aw_use_tones)(aw_kernels *kernels)
{
    kernels->map = map;
    kernels->demap = demap;
    kernels->expect = expect;
}
