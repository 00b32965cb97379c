#include "dsp/kernels/families.h"

static void multiply(aw_cf *out, const aw_cf *a, const aw_cf *b, aw_cf scale, size_t count)
{
    for (size_t i = 0; i < count; i++)
        out[i] = a[i] * b[i] * scale;
}

static void add_scaled(aw_cf *out, const aw_cf *a, const aw_cf *b, aw_cf scale, size_t count)
{
    for (size_t i = 0; i < count; i++)
        out[i] = a[i] + b[i] * scale;
}

static aw_cf dot(const aw_cf *a, const aw_cf *b, size_t count)
{
    aw_cf sum = 0;
    for (size_t i = 0; i < count; i++)
        sum += a[i] * conjf(b[i]);
    return sum;
}

static void rotate(aw_cf *out, const aw_cf *in, const float *position, float phase, float slope,
                   size_t count)
{
    for (size_t i = 0; i < count; i++)
        out[i] = in[i] * aw_phasor(phase + slope * position[i]);
}

static void pick(aw_cf *out, const aw_cf *in, const uint16_t *from, const aw_cf *factor,
                 float scale, size_t count)
{
    for (size_t i = 0; i < count; i++)
        out[i] = in[from[i]] * factor[i] * scale;
}

static void correlate_columns(aw_cf *sum, const aw_cf *a, const aw_cf *b, size_t rows, size_t width)
{
    for (size_t row = 0; row < rows; row++, a += width, b += width)
        for (size_t k = 0; k < width; k++)
            sum[k] += a[k] * conjf(b[k]);
}

static aw_comparison compare(const aw_cf *received, const aw_cf *expected, const float *position,
                             size_t count)
{
    aw_comparison sums = {0};
    for (size_t i = 0; i < count; i++) {
        const float power = aw_power(expected[i]);
        sums.match += received[i] * conjf(expected[i]);
        sums.tilt += position[i] * received[i] * conjf(expected[i]);
        sums.moment[0] += power;
        sums.moment[1] += position[i] * power;
        sums.moment[2] += position[i] * position[i] * power;
        sums.error_energy += power > 0 ? aw_power(received[i] - expected[i]) : 0;
    }
    return sums;
}

void aw_use_vectors_c(aw_kernels *kernels)
{
    kernels->multiply = multiply;
    kernels->add_scaled = add_scaled;
    kernels->dot = dot;
    kernels->rotate = rotate;
    kernels->pick = pick;
    kernels->correlate_columns = correlate_columns;
    kernels->compare = compare;
}
