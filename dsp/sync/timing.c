#include "dsp/sync/timing.h"

#include <float.h>
#include <stdlib.h>
#include <string.h>

#include "dsp/fft.h"

enum {
    SIZE = 256,
    GUARD = 32,      /* between the two training fields */
    EARLIEST = -32,  /* the first position searched */
    POSITIONS = 128, /* and how many */
    CLUSTER = 4,     /* delays on either side that count towards the match */
};

/* A frame at −2 dB reaches 0.39 in both, or somewhat less of a match if it has long echoes. */
static const float MIN_MATCH = 0.21F;
static const float MIN_REPETITION = 0.21F;

/* Over one long symbol, the two fields of such a frame agree on the carrier within this. */
static const double MAX_DISAGREEMENT_RAD = 2;

/* After a clean short field, more than this (50 kHz) is a jump of phase between the long symbols.
 */
static const double MAX_SETTLING_RAD = 1;

struct aw_synchroniser {
    aw_cf samples[SIZE];
    aw_cf spectrum[SIZE];
    aw_cf matched[SIZE]; /* the filter's spectrum */
    aw_cf correlation[SIZE];
    float ramp[SIZE];
    const aw_kernels *kernels;
    aw_fft fft;
};

aw_synchroniser *aw_synchroniser_create(aw_arena *arena, const aw_kernels *kernels,
                                        const aw_cf *symbol)
{
    aw_synchroniser *synchroniser = AW_NEW(arena, aw_synchroniser, 1);
    const aw_fft fft = aw_fft_plan(arena, SIZE);
    if (!aw_arena_ok(arena))
        return NULL;
    synchroniser->kernels = kernels;
    synchroniser->fft = fft;
    memcpy(synchroniser->samples, symbol, AW_LTF_SAMPLES * sizeof *symbol);
    aw_fft_forward(&fft, synchroniser->samples, synchroniser->spectrum);
    const float scale = 1 / (SIZE * sqrtf(kernels->energy(symbol, AW_LTF_SAMPLES)));
    for (int i = 0; i < SIZE; i++) {
        synchroniser->matched[i] = conjf(synchroniser->spectrum[i]) * scale;
        synchroniser->ramp[i] = (float)i;
    }
    return synchroniser;
}

static void correlate(aw_synchroniser *synchroniser, const aw_cf *samples, double carrier)
{
    const aw_kernels *kernels = synchroniser->kernels;
    kernels->rotate(synchroniser->samples, samples, synchroniser->ramp, 0, (float)-carrier, SIZE);
    aw_fft_forward(&synchroniser->fft, synchroniser->samples, synchroniser->spectrum);
    kernels->multiply(synchroniser->spectrum, synchroniser->spectrum, synchroniser->matched, 1,
                      SIZE);
    aw_fft_backward(&synchroniser->fft, synchroniser->spectrum, synchroniser->correlation);
}

aw_cf aw_repetition(const aw_kernels *kernels, const aw_cf *first, int count, int lag)
{
    const aw_cf *second = first + lag;
    const float energy = kernels->energy(first, count) + kernels->energy(second, count);
    return kernels->dot(second, first, count) * (2 / (energy + FLT_MIN));
}

/* Both symbols must match, which rules out the signal field and mostly the guard interval. */
static int strongest_pair(const aw_synchroniser *synchroniser)
{
    const aw_cf *correlation = synchroniser->correlation;
    float products[POSITIONS];
    for (int n = 0; n < POSITIONS; n++)
        products[n] = aw_power(correlation[n]) * aw_power(correlation[n + AW_LTF_SAMPLES]);
    int best = 0;
    for (int n = 1; n < POSITIONS; n++)
        if (products[n] > products[best])
            best = n;

    /* If the second symbol is weakened, the guard can win. The short field before it tells. */
    const int later = best + AW_LTF_SAMPLES;
    const bool too_early =
        later < POSITIONS && products[later] > products[best] / 4 &&
        aw_power(aw_repetition(synchroniser->kernels, synchroniser->samples + best, AW_PERIOD,
                               AW_PERIOD)) > 0.5F;
    return too_early ? later : best;
}

static aw_cf repetition(const aw_kernels *kernels, const aw_cf *first)
{
    return aw_repetition(kernels, first, AW_LTF_SAMPLES + GUARD / 4, AW_LTF_SAMPLES);
}

/* The power at a delay that both long symbols agree on. Noise averages to zero in it. */
static float agreed_power(const aw_synchroniser *synchroniser, int position, aw_cf turn)
{
    const aw_cf first = synchroniser->correlation[(position + SIZE) % SIZE];
    return 2 * crealf(synchroniser->correlation[position + AW_LTF_SAMPLES] * conjf(first * turn));
}

static float cluster_power(const aw_synchroniser *synchroniser, int centre, aw_cf turn)
{
    float sum = 0;
    for (int d = -CLUSTER; d <= CLUSTER; d++)
        sum += agreed_power(synchroniser, centre + d, turn);
    return sum;
}

/* Fills in the echoes. Returns the share of the field's energy that the nearest ones explain. */
static float measure_echoes(const aw_synchroniser *synchroniser, int peak, aw_cf turn,
                            float repeating, aw_timing *timing)
{
    const aw_cf *field = synchroniser->samples + peak;
    const float energy = synchroniser->kernels->energy(field, 2 * AW_LTF_SAMPLES);
    const float noise = (1 - repeating) * energy / (2 * AW_LTF_SAMPLES);
    for (int d = -AW_ECHO_REACH; d <= AW_ECHO_REACH; d++) {
        /* The symbol's own sidelobes are no echoes either. */
        const float floor = 4 * noise + 0.012F * energy;
        timing->echoes[d + AW_ECHO_REACH] =
            aw_larger(agreed_power(synchroniser, peak + d, turn) - floor, 0);
    }
    /* A tone matches equally at every delay, so count only what the delays on one side lack. */
    const int apart = AW_ECHO_REACH + CLUSTER;
    const float everywhere = fminf(cluster_power(synchroniser, peak - apart, turn),
                                   cluster_power(synchroniser, peak + apart, turn));
    return (cluster_power(synchroniser, peak, turn) - fmaxf(everywhere, 0)) / (energy + FLT_MIN);
}

bool aw_synchronise(aw_synchroniser *synchroniser, const aw_cf *end, const aw_detection *detection,
                    aw_timing *timing)
{
    const aw_kernels *kernels = synchroniser->kernels;
    const double coarse = cargf(detection->correlation) / AW_PERIOD;
    correlate(synchroniser, end + EARLIEST, coarse);
    const int peak = strongest_pair(synchroniser);
    timing->position = EARLIEST + peak;

    /* Half of the guard repeats too, and is clear of the short field's echoes. */
    const aw_cf *field = end + timing->position;
    aw_cf repeat = repetition(kernels, field - GUARD / 2);
    const float repeating = cabsf(repeat);
    timing->repetition = repeating;
    if (!(repeating > MIN_REPETITION))
        return false;
    /* The short field halves the variance, but a real carrier is still settling there. */
    if (repeating < 0.9F && detection->score > 0 && detection->score < AW_CLEAN_SCORE)
        repeat += repetition(kernels, field - GUARD - 2 * (ptrdiff_t)AW_LTF_SAMPLES - AW_PERIOD);
    const double fine = cargf(repeat * aw_phasor(-coarse * AW_LTF_SAMPLES));
    timing->jump = detection->score > AW_CLEAN_SCORE && fabs(fine) > MAX_SETTLING_RAD ? fine : 0;
    timing->carrier = coarse + (fine - timing->jump) / AW_LTF_SAMPLES;
    return fabs(fine - timing->jump) < MAX_DISAGREEMENT_RAD &&
           measure_echoes(synchroniser, peak, aw_phasor(fine), repeating, timing) > MIN_MATCH;
}

int aw_timing_centre(const aw_timing *timing, int guard)
{
    const int reach = guard / 2;
    float costs[2 * AW_ECHO_REACH + 1] = {0};
    for (int d = -AW_ECHO_REACH; d <= AW_ECHO_REACH; d++) {
        const float echo = timing->echoes[d + AW_ECHO_REACH];
        for (int centre = -reach; centre <= reach && echo > 0; centre++) {
            /* Beyond the guard's edge the damage grows steadily. Inside it, keep away from the
             * edge. */
            const int distance = abs(d - centre);
            const float outside = (float)aw_max(distance - reach + 1, 0);
            costs[centre + reach] += echo * (outside + 0.002F * (float)(distance * distance));
        }
    }
    int best = 0;
    for (int centre = -reach; centre <= reach; centre++)
        best = costs[centre + reach] < costs[best + reach] ? centre : best;
    return best;
}
