#include <float.h>

#include "dsp/kernels/simd/lanes.h"

/* The processor looks ahead by itself, but only within a page. */
enum { AHEAD = 2048 }; /* bytes */

static void centre(aw_cf *out, aw_moments *moments, const aw_cf *in, const aw_cf *origin,
                   size_t count)
{
    const floats shift = splat_complex(*origin);
    floats sum[PER_PAD] = {0};
    floats energy[PER_PAD] = {0};
#pragma GCC unroll 2
    for (size_t i = 0; i < count; i += AW_PAD) {
        prefetch(in + i, AHEAD);
        prefetch(out + i, AHEAD);
        for (int v = 0; v < PER_PAD; v++) {
            const floats centred = load(in + i + v * VALUES) - shift;
            store(out + i + v * VALUES, centred);
            sum[v] += centred;
            energy[v] += centred * centred;
        }
    }
    const aw_cf parts = complex_total(sum_of(energy, PER_PAD));
    *moments = (aw_moments){complex_total(sum_of(sum, PER_PAD)), crealf(parts) + cimagf(parts)};
}

static void autocorrelate(const aw_periods *out, const aw_cf *x)
{
    for (int first = 0; first < AW_HOP_PERIODS; first += 4) {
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
        store_totals(out->real + first, straight);
        store_totals(out->imaginary + first, crossed);
        store_totals(out->level + first, squared);
    }
}

static bool score_windows(const aw_periods *out, const aw_periods *periods, int length,
                          const aw_cf *steady, float threshold)
{
    enum { VECTORS = AW_HOP_PERIODS / FLOATS };
    const aw_periods in = *periods;
    const aw_cf background = *steady * (float)length;
    floats real[VECTORS];
    floats imaginary[VECTORS];
    floats energy[VECTORS];
    for (ptrdiff_t v = 0, p = 0; v < VECTORS; v++, p += FLOATS) {
        real[v] = splat(-crealf(background));
        imaginary[v] = splat(-cimagf(background));
        energy[v] = (load(in.level + p - length) - load(in.level + p)) * 0.5F;
    }
    for (ptrdiff_t back = length - 1; back >= 0; back--) {
        for (ptrdiff_t v = 0, p = -back; v < VECTORS; v++, p += FLOATS) {
            real[v] += load(in.real + p);
            imaginary[v] += load(in.imaginary + p);
            energy[v] += load(in.level + p);
        }
    }
    const float steady_size = sqrtf(aw_power(background));
    floats passing = {0};
    for (ptrdiff_t v = 0, p = 0; v < VECTORS; v++, p += FLOATS) {
        const floats rest = magnitude_of(energy[v] - steady_size) + 1e-3F * energy[v];
        const floats score = (real[v] * real[v] + imaginary[v] * imaginary[v]) /
                             (rest * (rest + 4 * steady_size) + FLT_MIN);
        store(out->real + p, real[v]);
        store(out->imaginary + p, imaginary[v]);
        store(out->level + p, score);
        passing += (floats)((integers)splat(1) & (score > threshold));
    }
    return complex_total(passing) != 0;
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
    kernels->score_windows = score_windows;
    kernels->peak = peak;
    kernels->count_beyond = count_beyond;
}
