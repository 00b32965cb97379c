#include "dsp/kernels/simd/lanes.h"

static aw_moments centre(aw_cf *out, const aw_cf *in, aw_cf origin, size_t count)
{
    const floats shift = splat_complex(origin);
    floats sum[PER_PAD] = {0};
    floats energy[PER_PAD] = {0};
    for (size_t i = 0; i < count; i += AW_PAD) {
        for (int v = 0; v < PER_PAD; v++) {
            const floats centred = load(in + i + v * VALUES) - shift;
            store(out + i + v * VALUES, centred);
            sum[v] += centred;
            energy[v] += centred * centred;
        }
    }
    const aw_cf parts = complex_total(sum_of(energy, PER_PAD));
    return (aw_moments){complex_total(sum_of(sum, PER_PAD)), crealf(parts) + cimagf(parts)};
}

static void autocorrelate(float *real, float *imaginary, float *energy, const aw_cf *x,
                          size_t periods)
{
    for (size_t first = 0; first < periods; first += 4) {
        floats straight[4] = {0};
        floats crossed[4] = {0};
        floats squared[4] = {0};
        for (int p = 0; p < 4; p++, x += AW_PERIOD) {
            for (int n = 0; n < AW_PERIOD; n += VALUES) {
                const floats now = load(x + n);
                const floats before = load(x + n - AW_PERIOD);
                straight[p] += now * before;
                crossed[p] += now * swap_parts(before);
                squared[p] += now * now;
            }
            crossed[p] *= splat_complex(aw_complex(-1, 1));
        }
        store_totals(real + first, straight);
        store_totals(imaginary + first, crossed);
        store_totals(energy + first, squared);
    }
}

static size_t resample(aw_cf *out, const aw_cf *in, size_t count, const aw_filter_bank *bank,
                       aw_position *at, aw_position step)
{
    const aw_filter_bank filter = *bank;
    aw_position here = *at;
    size_t written = 0;
    while (here.whole + filter.length <= count) {
        const aw_cf *window = in + here.whole;
        const float *taps = aw_bank_advance(&filter, &here, step);
        floats sums[PER_PAD] = {0};
        for (size_t t = 0; t < filter.length; t += AW_PAD)
            for (int v = 0; v < PER_PAD; v++)
                sums[v] += load(window + t + v * VALUES) * load(taps + 2 * t + v * FLOATS);
        out[written++] = complex_total(sum_of(sums, PER_PAD));
    }
    *at = here;
    return written;
}

static float peak(const float *values, size_t count)
{
    floats peaks[4] = {0};
    size_t i = 0;
    for (; i + 4 * FLOATS <= count; i += 4 * FLOATS)
        for (int v = 0; v < 4; v++)
            peaks[v] = at_least(magnitude_of(load(values + i + v * FLOATS)), peaks[v]);
    const floats all = at_least(at_least(peaks[0], peaks[1]), at_least(peaks[2], peaks[3]));
    float largest = 0;
    for (int lane = 0; lane < FLOATS; lane++)
        largest = all[lane] > largest ? all[lane] : largest;
    for (; i < count; i++)
        largest = fabsf(values[i]) > largest ? fabsf(values[i]) : largest;
    return largest;
}

static size_t count_beyond(const float *values, size_t count, float magnitude)
{
    integers tally = {0};
    size_t i = 0;
#pragma GCC unroll 4
    for (; i + FLOATS <= count; i += FLOATS)
        tally -= magnitude_of(load(values + i)) >= magnitude;
    size_t found = 0;
    for (int lane = 0; lane < FLOATS; lane++)
        found += (size_t)tally[lane];
    for (; i < count; i++)
        found += fabsf(values[i]) >= magnitude;
    return found;
}

void AW_AT_LEVEL(aw_use_streams)(aw_kernels *kernels)
{
    kernels->centre = centre;
    kernels->autocorrelate = autocorrelate;
    kernels->resample = resample;
    kernels->peak = peak;
    kernels->count_beyond = count_beyond;
}
