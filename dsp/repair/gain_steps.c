#include "dsp/repair/gain_steps.h"

#include <float.h>

enum {
    BLOCK = 16, /* lane samples */
    NEAR = 8,   /* blocks on each side that show a step, too few to take fading for one */
    FAR = 24,   /* and that measure it */
};

/* The log-likelihood ratio that a steady signal all but never reaches. */
static const float CONVINCING = 14;

/* A larger change is the start or the end of the signal. */
static const float MAX_POWER_RATIO = 1e5F;

typedef struct {
    const aw_kernels *kernels;
    aw_cf *samples;
    int count;
    int block;
} span;

/* Of the samples from `first` up to `end` that exist. */
typedef struct {
    float power;
    float count;
} level;

static level level_of(const span *all, int first, int end)
{
    first = aw_max(first, 0);
    const int count = aw_min(end, all->count) - first;
    return (level){all->kernels->energy(all->samples + first, count) / (float)count + FLT_MIN,
                   (float)count};
}

/* How much likelier two levels are than one, for Gaussian samples, per lane. */
static float evidence_at(const span *all, int place)
{
    const level before = level_of(all, place - NEAR * all->block, place);
    const level after = level_of(all, place, place + NEAR * all->block);
    if (before.power < 1.5F * after.power && after.power < 1.5F * before.power)
        return 0;
    const float both =
        (before.power * before.count + after.power * after.count) / (before.count + after.count);
    return (before.count * logf(both / before.power) + after.count * logf(both / after.power)) *
           BLOCK / (float)all->block;
}

/* The likeliest first sample at the new level, within a block and a half of `place`. */
static int locate(const span *all, int place)
{
    const int first = place - 3 * all->block / 2;
    const int end = place + 3 * all->block / 2;
    const float before = level_of(all, place - NEAR * all->block, place - all->block / 2).power;
    const float after = level_of(all, place + all->block / 2, place + NEAR * all->block).power;
    const float bias = logf(before / after);
    int best = first;
    float cost = 0;
    float least = 0;
    for (int n = first; n < end; n++) {
        cost += bias + aw_power(all->samples[n]) * (1 / before - 1 / after);
        if (cost < least) {
            least = cost;
            best = n + 1;
        }
    }
    return best;
}

static bool undo(const span *all, int step)
{
    const float ratio = level_of(all, step - FAR * all->block, step).power /
                        level_of(all, step, step + FAR * all->block).power;
    if (!(ratio < MAX_POWER_RATIO && ratio > 1 / MAX_POWER_RATIO))
        return false;
    aw_cf *rest = all->samples + step;
    all->kernels->add_scaled(rest, rest, rest, sqrtf(ratio) - 1, all->count - step);
    return true;
}

bool aw_undo_gain_steps(const aw_kernels *kernels, int lanes, aw_cf *samples, int count)
{
    span all = {.kernels = kernels, .count = count, .block = BLOCK * lanes};
    all.samples = samples;
    bool changed = false;
    int best = 0;
    float most = 0;
    for (int place = 2 * all.block; place <= count - 2 * all.block; place += all.block) {
        const float evidence = evidence_at(&all, place);
        if (evidence > most) {
            most = evidence;
            best = place;
        }
        const bool past_peak = place - best >= NEAR * all.block || place > count - 3 * all.block;
        if (past_peak && most > CONVINCING)
            changed |= undo(&all, locate(&all, best));
        most = past_peak ? 0 : most;
    }
    return changed;
}
