#include "dsp/sync/dc.h"

#include <float.h>
#include <string.h>

static const float MAX_MAGNITUDE = 1e7F; /* later stages take fourth powers in single precision */
static const double MEMORY_BLOCKS = 512;

static void repair(aw_dc_remover *remover, const aw_cf *block, int count, aw_cf *repaired)
{
    for (int i = 0; i < count; i++) {
        const bool valid =
            fabsf(crealf(block[i])) <= MAX_MAGNITUDE && fabsf(cimagf(block[i])) <= MAX_MAGNITUDE;
        repaired[i] = valid ? block[i] : remover->removed;
        remover->invalid_samples += !valid;
    }
}

/* A Kalman filter whose measurement is the block's mean. */
static void learn(aw_dc_remover *remover, aw_cf mean, double power_about_mean, int count)
{
    const double noise = power_about_mean / count + FLT_MIN;
    /* No signal has a mean as large as the rest of it, so the offset itself has jumped. */
    if (remover->variance == 0 || aw_power(mean - remover->offset) > power_about_mean) {
        remover->offset = mean;
        remover->variance = noise;
        return;
    }
    const double prior = remover->variance * (1 + 1 / MEMORY_BLOCKS);
    const double gain = prior / (prior + noise);
    remover->offset += (float)gain * (mean - remover->offset);
    remover->variance = gain * noise;
}

void aw_dc_remove(aw_dc_remover *remover, const aw_kernels *kernels, const aw_cf *block, int count,
                  aw_cf *clean)
{
    const aw_cf origin = remover->removed;
    aw_moments moments = kernels->centre(clean, block, origin, count);
    if (!(moments.energy <= MAX_MAGNITUDE * MAX_MAGNITUDE)) {
        repair(remover, block, count, clean);
        moments = kernels->centre(clean, clean, origin, count);
    }
    const aw_cf drift = moments.sum / (float)count;
    const float power = moments.energy / (float)count;
    const float power_about_mean = power - aw_power(drift);

    /* Exact zeros are padding or a dropout. They say nothing about the radio. */
    if (block[0] == 0 && kernels->peak((const float *)block, 2 * (size_t)count) == 0) {
        memset(clean, 0, count * sizeof *clean);
        return;
    }
    learn(remover, origin + drift, fmaxf(power_about_mean, 1e-6F * power), count);
    if (aw_power(remover->offset) > 9 * remover->variance)
        remover->removed = remover->offset;
    else if (aw_power(remover->offset) < remover->variance)
        remover->removed = 0;

    /* Small corrections can wait for the next block. */
    if (aw_power(remover->removed - origin) > 1e-3F * power)
        kernels->centre(clean, clean, remover->removed - origin, count);
}
