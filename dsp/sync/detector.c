#include "dsp/sync/detector.h"

#include <string.h>

/* A window of products, and the score above which it is worth looking for a long training field. */
typedef struct {
    int products;
    float threshold;
} window_kind;

/* The whole field, whose first period has no earlier one to match. Noise passes a few hundred times
 * a second, and a frame at −2 dB nearly always. */
static const window_kind WHOLE = {AW_STF_PERIODS - 1, 0.25F * 0.25F};

/* Its last three periods, for a frame whose start was lost under a stronger one. */
static const window_kind STUB = {2, 0.55F};

static const double MEMORY_HOPS = 64;

typedef struct {
    float real[AW_HOP_PERIODS];
    float imaginary[AW_HOP_PERIODS];
    float score[AW_HOP_PERIODS];
} windows;

static aw_periods this_hop(aw_detector *detector)
{
    return (aw_periods){detector->real + AW_STF_PERIODS, detector->imaginary + AW_STF_PERIODS,
                        detector->energy + AW_STF_PERIODS};
}

/* Scores the window that ends with each period of the hop. Returns whether any passes. */
static bool score_windows(const aw_kernels *kernels, const aw_periods *hop, const aw_cf *background,
                          window_kind kind, windows *out)
{
    return kernels->score_windows(&(aw_periods){out->real, out->imaginary, out->score}, hop,
                                  kind.products, background, kind.threshold);
}

static float total_of(const float *periods)
{
    float quarters[4];
    for (int i = 0; i < 4; i++)
        quarters[i] = (periods[i] + periods[i + 4]) + (periods[i + 8] + periods[i + 12]);
    return (quarters[0] + quarters[2]) + (quarters[1] + quarters[3]);
}

/* Quiet hops count for most, so that frames do not pass for background. */
static void learn_background(aw_detector *detector, const aw_periods *hop)
{
    const aw_cf correlation = aw_complex(total_of(hop->real), total_of(hop->imaginary));
    const float energy = total_of(hop->level);
    detector->hop_energy = energy;
    detector->is_quiet = energy <= 1.3F * AW_HOP_PERIODS * detector->background_energy;
    if (energy == 0) {
        detector->background = 0;
        return;
    }
    const double weight = 1 / ((double)energy * energy);
    const double kept = detector->background_weight * (1 - 1 / MEMORY_HOPS);
    /* A hop far quieter than any before shows that what was learned is no background. */
    if (weight > 16 * kept) {
        detector->background = 0;
        detector->background_energy = energy / AW_HOP_PERIODS;
        detector->is_quiet = false;
    }
    detector->background_weight = (kept > 8 * weight ? kept : 8 * weight) + weight;
    const float gain = (float)(weight / detector->background_weight);
    detector->background += gain * (correlation * (1.0F / AW_HOP_PERIODS) - detector->background);
    detector->background_energy += gain * (energy / AW_HOP_PERIODS - detector->background_energy);
}

/* The background, unless it is small enough to be chance. */
static aw_cf steady_background(const aw_detector *detector)
{
    const float chance = 0.15F * detector->background_energy;
    return aw_power(detector->background) > chance * chance ? detector->background : 0;
}

/* A stub ranks below any whole field and level with other stubs, of which the last one wins. */
static aw_detection candidate(const windows *whole, const windows *stub, int p)
{
    const int end = (p + 1) * AW_PERIOD;
    if (whole->score[p] > WHOLE.threshold)
        return (aw_detection){end, aw_complex(whole->real[p], whole->imaginary[p]),
                              whole->score[p]};
    if (stub->score[p] > STUB.threshold)
        return (aw_detection){end, aw_complex(stub->real[p], stub->imaginary[p]), WHOLE.threshold};
    return (aw_detection){.end = end};
}

static int pick_peaks(aw_detection *best, const windows *whole, const windows *stub,
                      aw_detection *found)
{
    int count = 0;
    for (int p = 0; p < AW_HOP_PERIODS; p++) {
        const aw_detection here = candidate(whole, stub, p);
        if (here.score >= best->score) {
            *best = here;
        } else if (here.end - best->end >= AW_DETECTOR_PATIENCE * AW_PERIOD) {
            found[count++] = *best;
            best->score = 0;
        }
    }
    best->end -= AW_DETECTOR_HOP;
    return count;
}

static void keep_history(float *values)
{
    memcpy(values, values + AW_HOP_PERIODS, AW_STF_PERIODS * sizeof *values);
}

int aw_detect(aw_detector *detector, const aw_kernels *kernels, const aw_cf *hop,
              aw_detection found[AW_MAX_DETECTIONS])
{
    const aw_periods periods = this_hop(detector);
    kernels->autocorrelate(&periods, hop);
    windows whole;
    windows stub;
    const aw_cf background = steady_background(detector);
    /* First, to give the kernel's stores time to land before they are read askew. */
    learn_background(detector, &periods);
    const bool whole_passes = score_windows(kernels, &periods, &background, WHOLE, &whole);
    const bool stub_passes = score_windows(kernels, &periods, &background, STUB, &stub);
    const bool busy = whole_passes || stub_passes || detector->best.score > 0;
    const int count = busy ? pick_peaks(&detector->best, &whole, &stub, found) : 0;
    detector->has_background = background != 0;
    keep_history(detector->real);
    keep_history(detector->imaginary);
    keep_history(detector->energy);
    return count;
}
