#include "dsp/ofdm/constellation.h"

aw_constellation aw_constellation_of(int bits_per_tone)
{
    const int axes = aw_min(bits_per_tone, 2);
    const int levels = 1 << (bits_per_tone / axes);
    return (aw_constellation){
        .axes = axes,
        .axis_bits = bits_per_tone / axes,
        .gain = sqrtf((float)(axes * (levels * levels - 1)) / 3),
    };
}

double aw_constellation_moment(const aw_constellation *constellation, int power)
{
    if (constellation->axis_bits == 1)
        return 1;
    const int levels = 1 << constellation->axis_bits;
    const double unit = 1.0 / (constellation->gain * constellation->gain);
    double sum = 0;
    for (int i = 1; i < levels; i += 2) {
        for (int q = 1; q < levels; q += 2) {
            double product = 1;
            for (int p = 0; p < power; p++)
                product *= (i * i + q * q) * unit;
            sum += product;
        }
    }
    return 4 * sum / (levels * levels);
}

void aw_constellation_map(const aw_constellation *constellation, const uint8_t *planes,
                          int plane_size, int tones, aw_cf *row)
{
    /* Gray coding folds an axis at each boundary. Unfold it, from the finest boundary outwards. */
    int8_t levels[AW_MAX_PLANE] = {0};
    for (int b = constellation->axis_bits - 1, fold = 1; b >= 0; b--, fold *= 2) {
        const uint8_t *bits = planes + (ptrdiff_t)b * plane_size;
        for (int i = 0; i < plane_size; i++)
            levels[i] = (int8_t)(bits[i] ? fold - levels[i] : levels[i] - fold);
    }
    const float real = 1 / constellation->gain;
    const float imaginary = constellation->axes == 2 ? real : 0;
    float *axes = (float *)row;
    for (ptrdiff_t k = 0; k < tones; k++) {
        axes[2 * k] = (float)levels[2 * k] * real;
        axes[2 * k + 1] = (float)levels[2 * k + 1] * imaginary;
    }
}
