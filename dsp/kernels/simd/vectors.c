#include "dsp/kernels/simd/lanes.h"

static void multiply(aw_cf *out, const aw_cf *a, const aw_cf *b, aw_cf scale, size_t count)
{
    const size_t whole = count - count % VALUES;
    const floats factor = splat_complex(scale);
    for (size_t i = 0; i < whole; i += VALUES)
        store(out + i, times(times(load(a + i), load(b + i)), factor));
    if (whole < count) {
        const size_t rest = count - whole;
        const floats product = times(load_some(a + whole, rest), load_some(b + whole, rest));
        store_some(out + whole, times(product, factor), rest);
    }
}

static void add_scaled(aw_cf *out, const aw_cf *a, const aw_cf *b, aw_cf scale, size_t count)
{
    const floats straight = splat(crealf(scale));
    const floats crossed = splat_complex(aw_complex(-cimagf(scale), cimagf(scale)));
    size_t i = 0;
#pragma GCC unroll 2
    for (; i + VALUES <= count; i += VALUES)
        store(out + i, load(a + i) + load(b + i) * straight + swap_parts(load(b + i)) * crossed);
    for (; i < count; i++)
        out[i] = a[i] + b[i] * scale;
}

static aw_cf dot(const aw_cf *a, const aw_cf *b, size_t count)
{
    products even = {0};
    products odd = {0};
    size_t i = 0;
    for (; i + 2 * VALUES <= count; i += 2 * VALUES) {
        even = add_product(even, load(a + i), load(b + i));
        odd = add_product(odd, load(a + i + VALUES), load(b + i + VALUES));
    }
    if (i + VALUES <= count) {
        even = add_product(even, load(a + i), load(b + i));
        i += VALUES;
    }
    aw_cf sum = complex_total(conjugate_products(even) + conjugate_products(odd));
    for (; i < count; i++)
        sum += a[i] * conjf(b[i]);
    return sum;
}

/* Four at a time, which share the work of adding up lanes. The last is repeated to fill them. */
static void project(aw_cf *out, const aw_cf *const *others, int other_count, const aw_cf *a,
                    size_t count)
{
    for (int first = 0; first < other_count; first += 4) {
        const aw_cf *four[4];
        for (int j = 0; j < 4; j++)
            four[j] = others[aw_min(first + j, other_count - 1)];
        products sums[4] = {0};
        for (size_t i = 0; i < count; i += VALUES)
            for (int j = 0; j < 4; j++)
                sums[j] = add_product(sums[j], load(four[j] + i), load(a + i));
        floats joined[4];
        for (int j = 0; j < 4; j++)
            joined[j] = conjugate_products(sums[j]);
        aw_cf totals[4];
        store_complex_totals(totals, joined);
        for (int j = 0; j < 4 && first + j < other_count; j++)
            out[first + j] = totals[j];
    }
}

static float energy(const aw_cf *a, size_t count)
{
    floats sums[4] = {0};
    size_t i = 0;
    for (; i + 4 * VALUES <= count; i += 4 * VALUES)
        for (int v = 0; v < 4; v++)
            sums[v] += load(a + i + v * VALUES) * load(a + i + v * VALUES);
    for (; i + VALUES <= count; i += VALUES)
        sums[0] += load(a + i) * load(a + i);
    const aw_cf parts = complex_total((sums[0] + sums[1]) + (sums[2] + sums[3]));
    float sum = crealf(parts) + cimagf(parts);
    for (; i < count; i++)
        sum += aw_power(a[i]);
    return sum;
}

enum { FEW_TERMS = 5 }; /* whose weights stay in registers */

SPECIALISED void combine_few(aw_cf *out, const aw_cf *base, const aw_cf *const *terms,
                             const aw_cf *weights, int term_count, size_t count)
{
    const aw_cf *rows[FEW_TERMS];
    products factors[FEW_TERMS];
    for (int t = 0; t < term_count; t++) {
        rows[t] = terms[t];
        factors[t] = (products){splat(crealf(weights[t])), splat(cimagf(weights[t]))};
    }
    for (size_t first = 0; first < count; first += AW_PAD) {
        for (size_t v = 0, i = first; v < PER_PAD; v++, i += VALUES) {
            const floats leading = loaded_once(load(rows[0] + i));
            products sum = {load(base + i) + leading * factors[0].by_real,
                            leading * factors[0].by_imaginary};
            for (int t = 1; t < term_count; t++) {
                const floats term = loaded_once(load(rows[t] + i));
                sum.by_real += term * factors[t].by_real;
                sum.by_imaginary += term * factors[t].by_imaginary;
            }
            store(out + i, plus_j(sum.by_real, sum.by_imaginary));
        }
    }
}

static void combine(aw_cf *out, const aw_cf *base, const aw_cf *const *terms, const aw_cf *weights,
                    int term_count, size_t count)
{
    if (term_count == 0 && out != base)
        memcpy(out, base, count * sizeof *out);
    for (int done = 0; done < term_count; done += FEW_TERMS, base = out) {
#pragma GCC unroll FEW_TERMS
        for (int known = 1; known <= FEW_TERMS; known++)
            if (known == aw_min(term_count - done, FEW_TERMS))
                combine_few(out, base, terms + done, weights + done, known, count);
    }
}

static void rotate(aw_cf *out, const aw_cf *in, const float *position, float phase, float slope,
                   size_t count)
{
    const float per_turn = (float)(1 / (2 * AW_PI));
    /* A sine is the cosine of a quarter turn earlier. */
    const floats first = splat_complex(aw_complex(phase * per_turn, phase * per_turn - 0.25F));
    for (size_t i = 0; i < count; i += AW_PAD) {
        floats phasors[PER_PAD];
        for (int v = 0; v < PER_PAD; v++)
            phasors[v] = cosine_of_turns(first + load_each_twice(position + i + v * VALUES) *
                                                     (slope * per_turn));
        for (int v = 0; v < PER_PAD; v++)
            store(out + i + v * VALUES, times(phasors[v], load(in + i + v * VALUES)));
    }
}

static void pick(aw_cf *out, const aw_cf *in, const uint16_t *from, const aw_cf *factor,
                 aw_cf scale, size_t count)
{
    for (size_t i = 0; i < count; i += VALUES)
        store(out + i, times(load_picked(in, from + i), load(factor + i)) * splat_complex(scale));
}

static void scale_columns(aw_cf *out, const aw_cf *in, const aw_cf *factor, size_t rows,
                          size_t width)
{
    for (size_t k = 0; k < width; k += AW_PAD) {
        floats factors[PER_PAD];
        for (int v = 0; v < PER_PAD; v++)
            factors[v] = load(factor + k + v * VALUES);
        for (size_t at = k; at < rows * width; at += width)
            for (int v = 0; v < PER_PAD; v++)
                store(out + at + v * VALUES, times(load(in + at + v * VALUES), factors[v]));
    }
}

SPECIALISED void correlate_with(aw_cf *const *restrict sums, const aw_cf *a,
                                const aw_cf *const *restrict others, int other_count, size_t rows,
                                size_t width)
{
    for (size_t k = 0; k < width; k += VALUES) {
        products sum[AW_MAX_CORRELATED] = {0}; /* of other · conj(a), which shares more work */
        for (size_t at = k; at < rows * width; at += width)
            for (int j = 0; j < other_count; j++)
                sum[j] = add_product(sum[j], load(others[j] + at), load(a + at));
        for (int j = 0; j < other_count; j++)
            store(sums[j] + k, load(sums[j] + k) +
                                   conjugate_products(sum[j]) * splat_complex(aw_complex(1, -1)));
    }
}

static void correlate_columns(aw_cf *const *sums, const aw_cf *a, const aw_cf *const *others,
                              int other_count, size_t rows, size_t width)
{
#pragma GCC unroll AW_MAX_CORRELATED
    for (int count = 1; count <= AW_MAX_CORRELATED; count++)
        if (count == other_count)
            correlate_with(sums, a, others, count, rows, width);
}

void AW_AT_LEVEL(aw_use_vectors)(aw_kernels *kernels)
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
