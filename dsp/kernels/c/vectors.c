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

static void project(aw_cf *out, const aw_cf *const *others, int other_count, const aw_cf *a,
                    size_t count)
{
    for (int j = 0; j < other_count; j++)
        out[j] = dot(others[j], a, count);
}

static float energy(const aw_cf *a, size_t count)
{
    float sum = 0;
    for (size_t i = 0; i < count; i++)
        sum += aw_power(a[i]);
    return sum;
}

static void combine(aw_cf *out, const aw_cf *base, const aw_cf *const *terms, const aw_cf *weights,
                    int term_count, size_t count)
{
    memmove(out, base, count * sizeof *out);
    for (int t = 0; t < term_count; t++)
        add_scaled(out, out, terms[t], weights[t], count);
}

static void rotate(aw_cf *out, const aw_cf *in, const float *position, float phase, float slope,
                   size_t count)
{
    for (size_t i = 0; i < count; i++)
        out[i] = in[i] * aw_phasor(phase + slope * position[i]);
}

static void pick(aw_cf *out, const aw_cf *in, const uint16_t *from, const aw_cf *factor,
                 aw_cf scale, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        const aw_cf product = in[from[i]] * factor[i];
        out[i] = aw_complex(crealf(product) * crealf(scale), cimagf(product) * cimagf(scale));
    }
}

static void scale_columns(aw_cf *out, const aw_cf *in, const aw_cf *factor, size_t rows,
                          size_t width)
{
    for (size_t at = 0; at < rows * width; at += width)
        for (size_t k = 0; k < width; k++)
            out[at + k] = in[at + k] * factor[k];
}

static void correlate_columns(aw_cf *const *sums, const aw_cf *a, const aw_cf *const *others,
                              int other_count, size_t rows, size_t width)
{
    for (int j = 0; j < other_count; j++)
        for (size_t at = 0; at < rows * width; at += width)
            for (size_t k = 0; k < width; k++)
                sums[j][k] += a[at + k] * conjf(others[j][at + k]);
}

void aw_use_vectors_c(aw_kernels *kernels)
{
    kernels->multiply = multiply;
    kernels->add_scaled = add_scaled;
    kernels->dot = dot;
    kernels->project = project;
    kernels->energy = energy;
    kernels->combine = combine;
    kernels->rotate = rotate;
    kernels->pick = pick;
    kernels->scale_columns = scale_columns;
    kernels->correlate_columns = correlate_columns;
}
