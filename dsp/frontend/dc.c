#include "dsp/frontend/dc.h"

#include <float.h>
#include <string.h>

static const float MAX_MAGNITUDE = 1e7F; /* later stages take fourth powers in single precision */
static const double MEMORY_BLOCKS = 512;

enum { PATIENCE = 8 }; /* blocks */

static void repair(aw_dc_remover *remover, const aw_cf *block, int count, aw_cf *repaired)
{
    for (int i = 0; i < count; i++) {
        const bool valid =
            fabsf(crealf(block[i])) <= MAX_MAGNITUDE && fabsf(cimagf(block[i])) <= MAX_MAGNITUDE;
        repaired[i] = valid ? block[i] : remover->removed;
        remover->invalid_samples += !valid;
    }
}

void aw_dc_remove(aw_dc_remover *remover, const aw_kernels *kernels, const aw_cf *block, int count,
                  aw_cf *clean, aw_moments *moments)
{
    if (block[0] == 0 && kernels->peak((const float *)block, 2 * (size_t)count) == 0) {
        memset(clean, 0, count * sizeof *clean);
        *moments = (aw_moments){0};
        return;
    }
    kernels->centre(clean, moments, block, &remover->removed, count);
    if (moments->energy <= MAX_MAGNITUDE * MAX_MAGNITUDE)
        return;
    repair(remover, block, count, clean);
    kernels->centre(clean, moments, clean, &remover->removed, count);
}

/* No signal has a mean as large as the rest of it. A slow tone's mean does get there, but
 * gradually. */
static bool is_jump(const aw_dc_remover *remover, aw_cf mean, float power_about_mean)
{
    const float jump = aw_power(mean - remover->offset);
    return jump > power_about_mean &&
           aw_power(mean - remover->means[0]) < 0.01F * jump + 0.2F * power_about_mean &&
           aw_power(remover->means[2] - remover->offset) < 0.1F * jump;
}

/* A Kalman filter whose measurement is the block's mean. */
static void update(aw_dc_remover *remover, aw_cf mean, float power_about_mean, int count)
{
    const double noise = power_about_mean * (1 / (float)count) + FLT_MIN;
    const bool afresh = remover->variance == 0 || is_jump(remover, mean, power_about_mean);
    const double prior = remover->variance * (1 + 1 / MEMORY_BLOCKS);
    const double gain = afresh ? 1 : prior / (prior + noise);
    remover->offset += (float)gain * (mean - remover->offset);
    remover->variance = gain * noise;
    remover->means[2] = remover->means[1];
    remover->means[1] = remover->means[0];
    remover->means[0] = mean;
}

void aw_dc_learn(aw_dc_remover *remover, const aw_kernels *kernels, const aw_moments *left,
                 int count, aw_cf *clean)
{
    const aw_cf origin = remover->removed;
    const aw_cf drift = left->sum * (1 / (float)count);
    const float power = left->energy * (1 / (float)count);
    update(remover, origin + drift, aw_larger(power - aw_power(drift), 1e-6F * power), count);
    if (aw_power(remover->offset) > 9 * remover->variance)
        remover->wanted = remover->offset;
    else if (aw_power(remover->offset) < remover->variance)
        remover->wanted = 0;

    /* Small corrections can wait, so that a block need not wait for the sums of the one before. */
    const bool large = aw_power(remover->wanted - origin) > 1e-3F * power;
    if (large)
        kernels->centre(clean, &(aw_moments){0}, clean, &(aw_cf){remover->wanted - origin}, count);
    if (large || ++remover->blocks % PATIENCE == 0)
        remover->removed = remover->wanted;
}
