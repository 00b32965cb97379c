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

void aw_constellation_map(const aw_constellation *constellation, const aw_kernels *kernels,
                          const uint8_t *planes, int plane_size, aw_cf *row)
{
    const float unit = 1 / constellation->gain;
    kernels->map((float *)row, planes, aw_complex(unit, constellation->axes == 2 ? unit : 0),
                 constellation->axis_bits, plane_size);
}
