#include "dsp/diagnosis/short_training.h"

#include <float.h>
#include <stdlib.h>
#include <string.h>

#include "dsp/fft.h"
#include "dsp/sync/detector.h"

enum {
    TEETH = 6,          /* on each side of the centre */
    WINDOW = 9,         /* periods, since the last has no later one to match */
    APART = 60,         /* periods. The shortest frame and gap take as long */
    SMALLEST_FFT = 512, /* for no oversampling: a bin every 39 kHz */
    FFT_COUNT = 7,      /* each twice the size of the last */
    LARGEST_FFT = SMALLEST_FFT * AW_MAX_OVERSAMPLING,
};

/* Noise gets this far in a few milliseconds without oversampling, and a frame at 0 dB to 0.4. */
static const float MIN_SCORE = 0.25F;

/* From the centre outwards. The middle tells most, since a filter may have taken the teeth at one
 * end, and the gap between two lanes differs only in being three teeth wide. */
static const float COMB[TEETH + 2] = {-3, 2, 1, 1, 1, 1, 1, -1.5F};

/* Sums over one period. */
typedef struct {
    aw_cf whole; /* the correlation with the next period */
    aw_cf half;  /* and with half a period later */
    float energy;
} period_sums;

struct aw_field_finder {
    const aw_kernels *kernels;
    period_sums *periods;
    float *scores;
    aw_fft ffts[FFT_COUNT];
    aw_cf *padded;
    aw_cf *spectrum;
    float *heights;
    float *matches;
};

aw_field_finder *aw_field_finder_create(aw_arena *arena, const aw_kernels *kernels,
                                        size_t max_samples)
{
    aw_field_finder *finder = AW_NEW(arena, aw_field_finder, 1);
    if (!finder)
        return NULL;
    *finder = (aw_field_finder){
        .kernels = kernels,
        .periods = AW_NEW(arena, period_sums, max_samples / AW_PERIOD),
        .scores = AW_NEW(arena, float, max_samples / AW_PERIOD),
        .padded = AW_NEW(arena, aw_cf, LARGEST_FFT),
        .spectrum = AW_NEW(arena, aw_cf, LARGEST_FFT),
        .heights = AW_NEW(arena, float, LARGEST_FFT),
        .matches = AW_NEW(arena, float, LARGEST_FFT),
    };
    for (int i = 0; i < FFT_COUNT; i++)
        finder->ffts[i] = aw_fft_plan(arena, SMALLEST_FFT << i);
    return finder;
}

/* A tone or a narrow signal is as like itself after half a period. The field is not. */
static float score_window(const period_sums *periods)
{
    period_sums total = {.energy = FLT_MIN};
    for (int p = 0; p < WINDOW; p++) {
        total.whole += periods[p].whole;
        total.half += periods[p].half;
        total.energy += (periods[p].energy + periods[p + 1].energy) / 2;
    }
    return sqrtf(aw_power(total.whole / total.energy)) - sqrtf(aw_power(total.half / total.energy));
}

static int highest(const float *values, int count)
{
    int best = 0;
    for (int i = 1; i < count; i++)
        best = values[i] > values[best] ? i : best;
    return best;
}

aw_short_fields aw_find_short_fields(aw_field_finder *finder, aw_stretch capture,
                                     double oversampling)
{
    const aw_kernels *kernels = finder->kernels;
    const size_t period = (size_t)lrint(AW_PERIOD * oversampling);
    const int period_count = (int)(capture.count / period) - 1;
    for (int p = 0; p < period_count; p++) {
        const aw_cf *x = capture.samples + p * period;
        finder->periods[p] =
            (period_sums){kernels->dot(x + period, x, period),
                          kernels->dot(x + period / 2, x, period), kernels->energy(x, period)};
    }
    const int window_count = period_count - WINDOW;
    for (int p = 0; p < window_count; p++)
        finder->scores[p] = score_window(finder->periods + p);

    aw_short_fields fields = {0};
    while (window_count > 0 && fields.count < AW_MAX_FIELDS) {
        const int best = highest(finder->scores, window_count);
        if (!(finder->scores[best] > MIN_SCORE / sqrt(oversampling)))
            break;
        fields.score = fmaxf(fields.score, finder->scores[best]);
        fields.starts[fields.count++] = best * period;
        for (int p = aw_max(best - APART, 0); p < aw_min(best + APART, window_count); p++)
            finder->scores[p] = 0;
    }
    return fields;
}

/* Returns the number of bins. A height is an amplitude's root, so that whether a tooth is there
 * counts for more than how it has faded. */
static int measure_heights(aw_field_finder *finder, aw_stretch field, double oversampling)
{
    const aw_fft *fft = finder->ffts;
    while (fft->size < SMALLEST_FFT * oversampling)
        fft++;
    const size_t length =
        (size_t)fmin(AW_STF_PERIODS * AW_PERIOD * oversampling, (double)field.count);
    memset(finder->padded, 0, fft->size * sizeof(aw_cf));
    memcpy(finder->padded, field.samples, length * sizeof(aw_cf));
    aw_fft_forward(fft, finder->padded, finder->spectrum);
    for (int bin = 0; bin < fft->size; bin++)
        finder->heights[bin] = sqrtf(sqrtf(aw_power(finder->spectrum[bin])));
    return fft->size;
}

void aw_find_centres(aw_field_finder *finder, aw_stretch field, double oversampling,
                     double centres[AW_MAX_CENTRES])
{
    const int size = measure_heights(finder, field, oversampling);
    const int mask = size - 1;
    const double spacing = size / (AW_PERIOD * oversampling);
    memset(finder->matches, 0, size * sizeof(float));
    for (int tooth = -TEETH - 1; tooth <= TEETH + 1; tooth++) {
        const float weight = COMB[abs(tooth)];
        const int shift = (int)lrint(tooth * spacing) + size;
        for (int bin = 0; bin < size; bin++)
            finder->matches[bin] += weight * finder->heights[(bin + shift) & mask];
    }
    const int reach = (int)(spacing / 2);
    for (int i = 0; i < AW_MAX_CENTRES; i++) {
        const int best = highest(finder->matches, size);
        centres[i] = remainder((double)best / size, 1);
        for (int bin = best - reach; bin <= best + reach; bin++)
            finder->matches[(bin + size) & mask] = -INFINITY;
    }
}
