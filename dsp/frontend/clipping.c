#include "dsp/frontend/clipping.h"

static const float FULL_SCALE = 0.99F; /* eight bits stop at 127/128 */
static const float TOP_OF_FULL_SCALE = 1.01F;

/* A noiseless preamble repeats its largest value this often without being clipped. */
enum { REPEATS_BY_CHANCE = 24 };

static size_t samples_beyond(const aw_cf *capture, size_t count, float rail)
{
    size_t found = 0;
    for (size_t i = 0; i < count; i++)
        found += fabsf(crealf(capture[i])) >= rail || fabsf(cimagf(capture[i])) >= rail;
    return found;
}

float aw_clipped_share(const aw_kernels *kernels, const aw_cf *capture, size_t count)
{
    const float *parts = (const float *)capture;
    const float peak = kernels->peak(parts, 2 * count);
    if (peak == 0 || isinf(peak))
        return 0;

    const float rail = FULL_SCALE * peak;
    const size_t on_rail = kernels->count_beyond(parts, 2 * count, rail);
    /* One value at full scale is a file that was scaled to fit, and no sign of clipping. */
    const bool at_full_scale = peak >= FULL_SCALE && peak <= TOP_OF_FULL_SCALE && on_rail > 2;
    if (!at_full_scale) {
        if (on_rail <= REPEATS_BY_CHANCE)
            return 0;
        /* Coarse samples also share their largest value, but then none lie just below it. */
        const size_t near_rail = kernels->count_beyond(parts, 2 * count, 0.9F * peak) - on_rail;
        if (near_rail == 0 || 2 * on_rail < near_rail)
            return 0;
    }
    return (float)samples_beyond(capture, count, rail) / (float)count;
}
