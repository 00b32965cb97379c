#include <float.h>

#include "dsp/kernels/families.h"

static void centre(aw_cf *out, aw_moments *moments, const aw_cf *in, const aw_cf *origin,
                   size_t count)
{
    aw_moments total = {0};
    for (size_t i = 0; i < count; i++) {
        out[i] = in[i] - *origin;
        total.sum += out[i];
        total.energy += aw_power(out[i]);
    }
    *moments = total;
}

static void autocorrelate(const aw_periods *out, const aw_cf *x)
{
    for (int p = 0; p < AW_HOP_PERIODS; p++, x += AW_PERIOD) {
        aw_cf product = 0;
        float power = 0;
        for (int n = 0; n < AW_PERIOD; n++) {
            product += x[n] * conjf(x[n - AW_PERIOD]);
            power += aw_power(x[n]);
        }
        out->real[p] = crealf(product);
        out->imaginary[p] = cimagf(product);
        out->level[p] = power;
    }
}

static bool score_windows(const aw_periods *out, const aw_periods *periods, int length,
                          const aw_cf *steady, float threshold)
{
    const aw_cf background = *steady * (float)length;
    const float steady_size = sqrtf(aw_power(background));
    bool passing = false;
    for (int p = 0; p < AW_HOP_PERIODS; p++) {
        aw_cf sum = -background;
        /* The energy of the samples and of their delayed twins, averaged. */
        float energy = (periods->level[p - length] - periods->level[p]) / 2;
        for (int i = 0; i < length; i++) {
            sum += aw_complex(periods->real[p - i], periods->imaginary[p - i]);
            energy += periods->level[p - i];
        }
        /* A tone is gone from the mean, but still beats against everything else. */
        const float rest = fabsf(energy - steady_size) + 1e-3F * energy;
        out->real[p] = crealf(sum);
        out->imaginary[p] = cimagf(sum);
        out->level[p] = aw_power(sum) / (rest * (rest + 4 * steady_size) + FLT_MIN);
        passing |= out->level[p] > threshold;
    }
    return passing;
}

static float peak(const float *values, size_t count)
{
    float largest = 0;
    for (size_t i = 0; i < count; i++)
        largest = fabsf(values[i]) > largest ? fabsf(values[i]) : largest;
    return largest;
}

static size_t count_beyond(const float *values, size_t count, float magnitude)
{
    size_t found = 0;
    for (size_t i = 0; i < count; i++)
        found += fabsf(values[i]) >= magnitude;
    return found;
}

void aw_use_streams_c(aw_kernels *kernels)
{
    kernels->centre = centre;
    kernels->autocorrelate = autocorrelate;
    kernels->score_windows = score_windows;
    kernels->peak = peak;
    kernels->count_beyond = count_beyond;
}
