#include "dsp/sync/detector.h"

#include <float.h>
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
    float real[AW_DETECTOR_PERIODS];
    float imaginary[AW_DETECTOR_PERIODS];
    float score[AW_DETECTOR_PERIODS];
} windows;

/* Scores the window that ends with each period of the hop. Returns how many pass. */
static inline __attribute__((always_inline)) int score_windows(const aw_detector *detector,
                                                               aw_cf background, window_kind kind,
                                                               windows *restrict out)
{
    const aw_cf steady = (float)kind.products * background;
    const float steady_size = sqrtf(aw_power(steady));
    int passing = 0;
    for (int p = 0; p < AW_DETECTOR_PERIODS; p++) {
        const int last = AW_STF_PERIODS + p;
        float real = -crealf(steady);
        float imaginary = -cimagf(steady);
        /* The energy of the samples and of their delayed twins, averaged. */
        float energy = (detector->energy[last - kind.products] - detector->energy[last]) / 2;
#pragma GCC unroll 9
        for (int i = 0; i < kind.products; i++) {
            real += detector->real[last - i];
            imaginary += detector->imaginary[last - i];
            energy += detector->energy[last - i];
        }
        /* The tone is gone from the mean, but still beats against everything else. */
        const float rest = fabsf(energy - steady_size) + 1e-3F * energy;
        const float spread = rest * (rest + 4 * steady_size) + FLT_MIN;
        out->real[p] = real;
        out->imaginary[p] = imaginary;
        out->score[p] = (real * real + imaginary * imaginary) / spread;
        passing += out->score[p] > kind.threshold;
    }
    return passing;
}

/* Quiet hops count for most, so that frames do not pass for background. */
static void learn_background(aw_detector *detector)
{
    float real = 0;
    float imaginary = 0;
    float energy = 0;
    for (int p = AW_STF_PERIODS; p < AW_STF_PERIODS + AW_DETECTOR_PERIODS; p++) {
        real += detector->real[p];
        imaginary += detector->imaginary[p];
        energy += detector->energy[p];
    }
    if (energy == 0) {
        detector->background = 0;
        return;
    }
    const double weight = 1 / ((double)energy * energy);
    const double kept = detector->background_weight * (1 - 1 / MEMORY_HOPS);
    /* A hop far quieter than any before shows that what was learned is no background. */
    if (weight > 16 * kept) {
        detector->background = 0;
        detector->background_energy = energy / AW_DETECTOR_PERIODS;
    }
    detector->background_weight = fmax(kept, 8 * weight) + weight;
    const float gain = (float)(weight / detector->background_weight);
    detector->background +=
        gain * (aw_complex(real, imaginary) / AW_DETECTOR_PERIODS - detector->background);
    detector->background_energy +=
        gain * (energy / AW_DETECTOR_PERIODS - detector->background_energy);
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
    for (int p = 0; p < AW_DETECTOR_PERIODS; p++) {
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
    memcpy(values, values + AW_DETECTOR_PERIODS, AW_STF_PERIODS * sizeof *values);
}

int aw_detect(aw_detector *detector, const aw_kernels *kernels, const aw_cf *hop,
              aw_detection found[AW_MAX_DETECTIONS])
{
    kernels->autocorrelate(detector->real + AW_STF_PERIODS, detector->imaginary + AW_STF_PERIODS,
                           detector->energy + AW_STF_PERIODS, hop, AW_DETECTOR_PERIODS);
    windows whole;
    windows stub;
    const aw_cf background = steady_background(detector);
    const int passing = score_windows(detector, background, WHOLE, &whole) +
                        score_windows(detector, background, STUB, &stub);
    const bool busy = passing > 0 || detector->best.score > 0;
    const int count = busy ? pick_peaks(&detector->best, &whole, &stub, found) : 0;
    learn_background(detector);
    keep_history(detector->real);
    keep_history(detector->imaginary);
    keep_history(detector->energy);
    return count;
}
