#include "dsp/kernels/families.h"

static aw_moments centre(aw_cf *out, const aw_cf *in, aw_cf origin, size_t count)
{
    aw_moments total = {0};
    for (size_t i = 0; i < count; i++) {
        out[i] = in[i] - origin;
        total.sum += out[i];
        total.energy += aw_power(out[i]);
    }
    return total;
}

static void autocorrelate(float *real, float *imaginary, float *energy, const aw_cf *x,
                          size_t periods)
{
    for (size_t p = 0; p < periods; p++, x += AW_PERIOD) {
        aw_cf product = 0;
        float power = 0;
        for (int n = 0; n < AW_PERIOD; n++) {
            product += x[n] * conjf(x[n - AW_PERIOD]);
            power += aw_power(x[n]);
        }
        real[p] = crealf(product);
        imaginary[p] = cimagf(product);
        energy[p] = power;
    }
}

static size_t resample(aw_cf *out, const aw_cf *in, size_t count, const aw_filter_bank *bank,
                       aw_position *at, aw_position step)
{
    size_t written = 0;
    while (at->whole + bank->length <= count) {
        const aw_cf *window = in + at->whole;
        const float *taps = aw_bank_advance(bank, at, step);
        aw_cf sum = 0;
        for (size_t t = 0; t < bank->length; t++)
            sum += window[t] * taps[2 * t];
        out[written++] = sum;
    }
    return written;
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
    kernels->resample = resample;
    kernels->peak = peak;
    kernels->count_beyond = count_beyond;
}
