#include "dsp/ofdm/channel.h"

#include <float.h>
#include <string.h>

void aw_channel_copy(const aw_tone_plan *plan, aw_channel *to, const aw_channel *from)
{
    memcpy(to->gain, from->gain, aw_row_bytes(plan));
    memcpy(to->evidence, from->evidence, plan->width * sizeof *to->evidence);
}

void aw_channel_solve(const aw_tone_plan *plan, const aw_cf *cross, const aw_cf *energy,
                      aw_channel *channel)
{
    for (int k = 0; k < plan->width; k++) {
        channel->evidence[k] = crealf(energy[k]);
        channel->gain[k] = cross[k] * (1 / (fabsf(crealf(energy[k])) + FLT_MIN));
    }
}

void aw_channel_estimate(const aw_kernels *kernels, const aw_symbols *received,
                         const aw_symbols *sent, aw_channel *channel)
{
    const aw_tone_plan *plan = received->plan;
    AW_ALIGNED aw_cf cross[AW_MAX_TONES];
    AW_ALIGNED aw_cf energy[AW_MAX_TONES];
    memset(cross, 0, aw_row_bytes(plan));
    memset(energy, 0, aw_row_bytes(plan));
    const aw_cf *known = sent->values;
    kernels->correlate_columns(&(aw_cf *){cross}, received->values, &known, 1, sent->count,
                               plan->width);
    kernels->correlate_columns(&(aw_cf *){energy}, known, &known, 1, sent->count, plan->width);
    aw_channel_solve(plan, cross, energy, channel);
}

float aw_channel_power(const aw_kernels *kernels, const aw_tone_plan *plan,
                       const aw_channel *channel)
{
    return kernels->energy(channel->gain, plan->width) / (float)plan->tones;
}

float aw_noise_of_repeat(const aw_kernels *kernels, const aw_tone_plan *plan, const aw_cf *first,
                         const aw_cf *second)
{
    aw_turns moved;
    kernels->measure_turns(
        &moved, &(aw_comparison){second, first, plan->subcarrier, 1, plan->width, 0, plan->width},
        NULL);
    AW_ALIGNED aw_cf difference[AW_MAX_TONES];
    kernels->rotate(difference, first, plan->subcarrier, *moved.phase - *moved.slope * *moved.pivot,
                    *moved.slope, plan->width);
    kernels->add_scaled(difference, second, difference, -1, plan->width);
    return kernels->energy(difference, plan->width) / (float)(2 * plan->tones - 2);
}
