#include "dsp/frontend/spurs.h"

#include <float.h>
#include <string.h>

#include "dsp/fft.h"
#include "dsp/ofdm/trend.h"

enum {
    LOOK_BLOCKS = 8,      /* in one look at the spectrum */
    EAGER_BLOCKS = 256,   /* after a start or a find, during which it looks all the time */
    RESTING_PERIOD = 512, /* blocks from one look to the next after that */
    NEIGHBOURS = 40, /* bins on each side, which reach the next tones of a short training field */
    NO_BIN = -1,
};

/* How far a bin must stand above its neighbours. Noise and frames do not get there. */
static const float PROMINENCE = 30;

static const double MEMORY_BLOCKS = 512;
static const double WANDER = 2e-6; /* of a tone's phase, in rad² a block */

typedef struct {
    aw_cf *oscillator; /* one block long, at zero phase in its middle */
    double tuned_rate;
    aw_trend phase; /* against time in blocks */
    double amplitude;
    double amplitude_variance; /* zero until it has been measured */
} spur;

struct aw_spurs {
    const aw_kernels *kernels;
    int block;
    float *ramp;
    aw_cf *ones;
    aw_fft fft;
    aw_cf *look;
    aw_cf *spectrum;
    spur tones[AW_MAX_SPURS];
    int count;
    int64_t time;
    int64_t eager_until;
    int suspect; /* the bin that stood out in the last look, or NO_BIN */
    int held;    /* blocks of the current look */
};

aw_spurs *aw_spurs_create(aw_arena *arena, const aw_kernels *kernels, int block)
{
    aw_spurs *spurs = AW_NEW(arena, aw_spurs, 1);
    if (!spurs)
        return NULL;
    const int size = LOOK_BLOCKS * block;
    *spurs = (aw_spurs){
        .kernels = kernels,
        .block = block,
        .ramp = AW_NEW(arena, float, block),
        .ones = AW_NEW(arena, aw_cf, block),
        .fft = aw_fft_plan(arena, size),
        .look = AW_NEW(arena, aw_cf, size),
        .spectrum = AW_NEW(arena, aw_cf, size),
    };
    for (int i = 0; i < AW_MAX_SPURS; i++)
        spurs->tones[i].oscillator = AW_NEW(arena, aw_cf, block);
    for (int n = 0; n < block && aw_arena_ok(arena); n++) {
        spurs->ramp[n] = (float)(2 * n + 1 - block) / (float)(2 * block);
        spurs->ones[n] = 1;
    }
    return spurs;
}

void aw_spurs_restart(aw_spurs *spurs)
{
    spurs->count = spurs->held = 0;
    spurs->suspect = NO_BIN;
    spurs->time = 0;
    spurs->eager_until = EAGER_BLOCKS;
}

static aw_cf bin_at(const aw_spurs *spurs, int bin)
{
    return spurs->spectrum[(bin + spurs->fft.size) % spurs->fft.size];
}

/* The strongest bin, if it stands out, or else NO_BIN. */
static int prominent_bin(const aw_spurs *spurs)
{
    int best = 0;
    float peak = 0;
    for (int bin = 0; bin < spurs->fft.size; bin++) {
        if (aw_power(spurs->spectrum[bin]) > peak) {
            peak = aw_power(spurs->spectrum[bin]);
            best = bin;
        }
    }
    float around = 0;
    for (int distance = 3; distance < 3 + NEIGHBOURS; distance++)
        around +=
            aw_power(bin_at(spurs, best - distance)) + aw_power(bin_at(spurs, best + distance));
    return peak * 2 * NEIGHBOURS > PROMINENCE * around ? best : NO_BIN;
}

static void acquire(aw_spurs *spurs)
{
    aw_fft_forward(&spurs->fft, spurs->look, spurs->spectrum);
    const int bin = prominent_bin(spurs);
    /* A short training field can stand out too, but it is over by the next look. */
    const bool confirmed = bin != NO_BIN && spurs->suspect != NO_BIN &&
                           fabs(remainder(bin - spurs->suspect, spurs->fft.size)) <= 1;
    spurs->suspect = confirmed ? NO_BIN : bin;
    if (!confirmed)
        return;
    /* Jacobsen's estimate of where between the bins it lies. */
    const aw_cf below = bin_at(spurs, bin - 1);
    const aw_cf above = bin_at(spurs, bin + 1);
    const aw_cf curvature = 2 * bin_at(spurs, bin) - below - above;
    const double between =
        crealf((below - above) * conjf(curvature)) / (aw_power(curvature) + FLT_MIN);
    const double per_bin = 2 * AW_PI / LOOK_BLOCKS;
    const double rate = remainder(bin + fmax(-1, fmin(between, 1)), spurs->fft.size) * per_bin;
    for (int i = 0; i < spurs->count; i++)
        if (fabs(spurs->tones[i].phase.rate - rate) < 2 * per_bin)
            return;

    spur *tone = &spurs->tones[spurs->count++];
    *tone = (spur){.oscillator = tone->oscillator, .tuned_rate = INFINITY};
    tone->phase = (aw_trend){.time = (double)spurs->time,
                             .rate = rate,
                             .value_variance = 10,
                             .rate_variance = 0.01 * per_bin * per_bin,
                             .wander = WANDER};
    spurs->eager_until = spurs->time + EAGER_BLOCKS;
}

static void look(aw_spurs *spurs, const aw_cf *block)
{
    const bool due = spurs->suspect != NO_BIN || spurs->time < spurs->eager_until ||
                     spurs->time % RESTING_PERIOD == 0;
    if (spurs->count == AW_MAX_SPURS || (spurs->held == 0 && !due))
        return;
    memcpy(spurs->look + spurs->held * spurs->block, block, spurs->block * sizeof *block);
    spurs->held = (spurs->held + 1) % LOOK_BLOCKS;
    if (spurs->held == 0)
        acquire(spurs);
}

/* Updates a tone from the block. Returns its value there, or zero if it is not there. */
static aw_cf follow(const aw_spurs *spurs, spur *tone, const aw_cf *block, float energy)
{
    const double time = (double)spurs->time;
    const double count = spurs->block;
    if (fabs(tone->phase.rate - tone->tuned_rate) > 3e-3) {
        tone->tuned_rate = tone->phase.rate;
        spurs->kernels->rotate(tone->oscillator, spurs->ones, spurs->ramp, 0,
                               (float)tone->tuned_rate, spurs->block);
    }
    const double expected = aw_trend_at(&tone->phase, time);
    const aw_cf seen = spurs->kernels->dot(block, tone->oscillator, spurs->block) *
                       aw_phasor(-expected) / (float)count;
    const double rest = fmax(energy / count - aw_power(seen), 1e-6 * energy / count);
    const double noise = rest / (2 * count) + DBL_MIN; /* on each part of what was seen */

    const bool first = tone->amplitude_variance == 0;
    const double prior = tone->amplitude_variance * (1 + 1 / MEMORY_BLOCKS);
    const double gain = first ? 1 : prior / (prior + noise);
    tone->amplitude += gain * ((first ? cabsf(seen) : crealf(seen)) - tone->amplitude);
    tone->amplitude_variance = gain * noise;

    const double power = tone->amplitude * tone->amplitude + DBL_MIN;
    const double error = first ? cargf(seen) : cimagf(seen) / sqrt(power);
    aw_trend_update(&tone->phase, time, expected + error, noise / power);
    tone->phase.value = remainder(tone->phase.value, 2 * AW_PI);
    /* It has gone if a block that should show it plainly does not, or if it has faded away. */
    const bool missing = !first && power > 50 * noise && aw_power(seen) < power / 8;
    if (missing || !(tone->amplitude > sqrt(tone->amplitude_variance)))
        return 0;
    return (float)tone->amplitude * aw_phasor(tone->phase.value);
}

bool aw_spurs_cancel(aw_spurs *spurs, aw_cf *block, float energy)
{
    bool changed = false;
    for (int i = 0; i < spurs->count; i++) {
        spur *tone = &spurs->tones[i];
        const aw_cf value = follow(spurs, tone, block, energy);
        if (value == 0) {
            const spur lost = *tone;
            *tone = spurs->tones[--spurs->count];
            spurs->tones[spurs->count] = lost;
            i--;
            continue;
        }
        spurs->kernels->add_scaled(block, block, tone->oscillator, -value, spurs->block);
        energy = spurs->kernels->energy(block, spurs->block);
        changed = true;
    }
    look(spurs, block);
    spurs->time++;
    return changed;
}
