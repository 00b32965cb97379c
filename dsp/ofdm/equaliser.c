#include "dsp/ofdm/equaliser.h"

#include <float.h>
#include <string.h>

#include "dsp/fec/bits.h"

/* Half the soft range, so that a strong tone that meets interference is not taken as certain. */
static const float MAX_WEIGHT = 32;

aw_impairment aw_impairment_of(float error, float noise, float channel_power)
{
    return (aw_impairment){
        .noise = fminf(error, noise),
        .distortion = fmaxf(error - noise, 0) / (channel_power + FLT_MIN),
    };
}

void aw_equaliser_set_by_tone(aw_equaliser *equaliser, const aw_kernels *kernels,
                              const aw_tone_plan *plan, aw_constellation constellation,
                              const aw_cf *gain, const float *error)
{
    equaliser->kernels = kernels;
    equaliser->plan = plan;
    equaliser->constellation = constellation;
    const float per_snr = 2 / (constellation.gain * constellation.gain);
    for (ptrdiff_t k = 0; k < plan->width; k++) {
        const float power = aw_power(gain[k]);
        const float sharpness = per_snr * power / (error[k] + FLT_EPSILON * power + FLT_MIN);
        const float weight = 2 * AW_SOFT_UNITS_PER_NAT * sharpness;
        equaliser->inverse[k] = conjf(gain[k]) * (1 / (power + FLT_MIN));
        equaliser->sharpness[2 * k] = equaliser->sharpness[2 * k + 1] = sharpness;
        equaliser->weight[2 * k] = equaliser->weight[2 * k + 1] =
            weight < MAX_WEIGHT ? weight : MAX_WEIGHT;
    }
}

void aw_equaliser_set(aw_equaliser *equaliser, const aw_kernels *kernels, const aw_tone_plan *plan,
                      aw_constellation constellation, const aw_channel *channel,
                      aw_impairment impairment)
{
    float error[AW_MAX_TONES];
    for (int k = 0; k < plan->width; k++)
        error[k] = impairment.noise + impairment.distortion * aw_power(channel->gain[k]);
    aw_equaliser_set_by_tone(equaliser, kernels, plan, constellation, channel->gain, error);
}

void aw_equalise(const aw_equaliser *equaliser, const aw_cf *received, int rows, aw_cf *equalised)
{
    equaliser->kernels->scale_columns(equalised, received, equaliser->inverse, rows,
                                      equaliser->plan->width);
}

void aw_soft_bits(const aw_equaliser *equaliser, const aw_cf *equalised, int8_t *planes)
{
    equaliser->kernels->demap(planes, (const float *)equalised, equaliser->weight,
                              equaliser->constellation.gain, equaliser->constellation.axis_bits,
                              aw_plane_size(equaliser->plan));
}

static void decide(const aw_equaliser *equaliser, const float *sharpness, const aw_cf *equalised,
                   aw_cf *decided, float *axis_doubt)
{
    const aw_constellation *points = &equaliser->constellation;
    const int size = aw_plane_size(equaliser->plan);
    AW_ALIGNED aw_cf means[AW_MAX_TONES];
    memset(axis_doubt, 0, size * sizeof *axis_doubt);
    equaliser->kernels->expect((float *)means, axis_doubt, (const float *)equalised, sharpness,
                               points->gain, points->axis_bits, size);
    for (int k = 0; k < equaliser->plan->data_tones; k++)
        decided[k] = points->axes == 2 ? means[k] : crealf(means[k]);
}

void aw_decide_hard(const aw_equaliser *equaliser, const aw_cf *equalised, aw_cf *decided)
{
    float certain[AW_MAX_PLANE];
    float unused[AW_MAX_PLANE];
    for (int i = 0; i < aw_plane_size(equaliser->plan); i++)
        certain[i] = 1 / FLT_EPSILON;
    decide(equaliser, certain, equalised, decided, unused);
}

void aw_decide_soft(const aw_equaliser *equaliser, const aw_cf *equalised, aw_cf *decided,
                    float *doubt)
{
    float axis_doubt[AW_MAX_PLANE];
    decide(equaliser, equaliser->sharpness, equalised, decided, axis_doubt);
    const float quadrature = (float)(equaliser->constellation.axes - 1);
    for (ptrdiff_t k = 0; k < equaliser->plan->data_tones; k++)
        doubt[k] += axis_doubt[2 * k] + quadrature * axis_doubt[2 * k + 1];
}

float aw_equaliser_capacity(const aw_equaliser *equaliser)
{
    const aw_constellation *points = &equaliser->constellation;
    const float to_axis_snr = points->gain * points->gain / (float)points->axes;
    const float bits = (float)points->axis_bits;
    float sum = 0;
    for (ptrdiff_t k = 0; k < equaliser->plan->data_tones; k++)
        sum += fminf(log2f(1 + equaliser->sharpness[2 * k] * to_axis_snr) / 2, bits);
    return sum / (bits * (float)equaliser->plan->data_tones);
}
