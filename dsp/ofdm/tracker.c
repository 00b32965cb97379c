#include "dsp/ofdm/tracker.h"

#include <float.h>

#include "dsp/ofdm/trend.h"
#include "dsp/ofdm/turn.h"

/* Phase noise from none to that of a poor oscillator, in rad² for each FFT length. */
static const double WANDERS[] = {0, 2e-5, 2e-4, 2e-3, 2e-2};
enum { WANDER_COUNT = sizeof WANDERS / sizeof *WANDERS };

static const double RADIANS_PER_PPM = 2 * AW_PI * 1e-6; /* on subcarrier 1, in one FFT length */
static const double CLOCK_SPREAD_PPM = 40;              /* two ends at the standard's limit */
static const double CLOCK_WORTH_REPORTING_PPM = 12;
static const double MAX_SLIP_PPM = 500;

/* A symbol's tones are turned by phase + slope · subcarrier. */
typedef struct {
    double phase;
    double slope;
} turn;

typedef struct {
    double time;
    turn removed;  /* from the symbol so far */
    turn measured; /* with its phase taken at `pivot`, where the slope cannot disturb it */
    float pivot;
    float phase_weight; /* error power over variance */
    float slope_weight;
    float error_energy;
    float freedom; /* how many tones' worth of error that energy holds */
    double smoothed;
    double smoothed_variance;
} symbol;

struct aw_tracker {
    const aw_kernels *kernels;
    const aw_tone_plan *plan;
    symbol *symbols;
    int count;
    float signal;
    float noise;
    aw_trend phase;
    aw_trend clock; /* of the slope */
};

aw_tracker *aw_tracker_create(aw_arena *arena, const aw_kernels *kernels, int max_symbols)
{
    aw_tracker *tracker = AW_NEW(arena, aw_tracker, 1);
    if (tracker)
        *tracker = (aw_tracker){.kernels = kernels, .symbols = AW_NEW(arena, symbol, max_symbols)};
    return tracker;
}

static aw_trend unknown_phase(const aw_tracker *tracker, double wander)
{
    /* The preamble leaves a carrier error that grows with the noise; real ones also settle. */
    const double rate_variance = 1e-3 + 0.03 * tracker->noise / tracker->signal;
    return (aw_trend){.value_variance = 1, .rate_variance = rate_variance, .wander = wander};
}

static aw_trend unknown_clock(void)
{
    const double spread = CLOCK_SPREAD_PPM * RADIANS_PER_PPM;
    return (aw_trend){.value_variance = 1e-2, .rate_variance = spread * spread};
}

void aw_tracker_start(aw_tracker *tracker, const aw_tone_plan *plan, float signal, float noise)
{
    tracker->plan = plan;
    tracker->count = 0;
    tracker->signal = signal + FLT_MIN;
    tracker->noise = noise + FLT_MIN;
    tracker->phase = unknown_phase(tracker, WANDERS[3]);
    tracker->clock = unknown_clock();
}

int aw_tracker_add(aw_tracker *tracker, double time)
{
    const double slope_per_sample = 2 * AW_PI / tracker->plan->fft_size;
    const double limit = MAX_SLIP_PPM * RADIANS_PER_PPM * time;
    const float drift = aw_clamp((float)aw_trend_at(&tracker->clock, time), (float)limit);
    const int slip = (int)lrint(drift / slope_per_sample);
    tracker->symbols[tracker->count++] =
        (symbol){.time = time, .removed.slope = slip * slope_per_sample};
    return slip;
}

/* `sums` compare the symbol, with `guess` removed, to what was expected. */
static void measure(symbol *one, const aw_comparison *sums, turn guess, int tones)
{
    const aw_turn found = aw_turn_of(sums);
    one->pivot = found.pivot;
    one->measured =
        (turn){guess.phase + guess.slope * found.pivot + found.phase, guess.slope + found.slope};
    one->phase_weight = 2 * found.energy;
    one->slope_weight = 2 * found.spread;
    one->error_energy = fabsf(sums->error_energy - 2 * (found.size - crealf(sums->match)));
    one->freedom = (float)tones - 0.5F;
}

static double phase_at_centre(const symbol *one, const aw_trend *clock)
{
    return one->measured.phase - aw_trend_at(clock, one->time) * one->pivot;
}

static void turn_back(const aw_tracker *tracker, aw_cf *out, const aw_cf *row, turn by, int first)
{
    const aw_tone_plan *plan = tracker->plan;
    
    tracker->kernels->rotate(out + first, row + first, plan->subcarrier + first, (float)-aw_wrap(by.phase),
                             (float)-by.slope, plan->width - first);
}

void aw_tracker_follow(aw_tracker *tracker, int index, const aw_cf *received, const aw_cf *expected,
                       int tones)
{
    const aw_tone_plan *plan = tracker->plan;
    symbol *one = &tracker->symbols[index];
    const turn guess = {0, aw_trend_at(&tracker->clock, one->time)};
    const int first = (plan->tones - tones) / AW_PAD * AW_PAD;
    aw_cf turned[AW_MAX_TONES];
    turn_back(tracker, turned, received, (turn){0, guess.slope - one->removed.slope},
              first);
    const aw_comparison sums = tracker->kernels->compare(
        turned + first, expected + first, plan->subcarrier + first, plan->width - first);
    measure(one, &sums, guess, tones);
    /* Of the phases that lie whole turns apart, take the one nearest the track. */
    const double on_track = aw_trend_at(&tracker->phase, one->time) + guess.slope * one->pivot;
    one->measured.phase = on_track + aw_wrap(one->measured.phase - on_track);

    /* A symbol that fits badly, as in a collision, must not throw the track. */
    const double usual = tracker->noise + 0.003 * tracker->signal;
    const double own = aw_tracker_symbol_error(tracker, index) / 2;
    const double error = own > usual ? own : usual;
    aw_trend_update(&tracker->clock, one->time, one->measured.slope, error / one->slope_weight);
    aw_trend_update(&tracker->phase, one->time, phase_at_centre(one, &tracker->clock),
                    error / one->phase_weight);
}

void aw_tracker_review(aw_tracker *tracker, int index, const aw_cf *received, const aw_cf *expected)
{
    const aw_tone_plan *plan = tracker->plan;
    symbol *one = &tracker->symbols[index];
    const aw_comparison sums =
        tracker->kernels->compare(received, expected, plan->subcarrier, plan->width);
    measure(one, &sums, one->removed, plan->tones);
}

float aw_tracker_symbol_error(const aw_tracker *tracker, int index)
{
    return tracker->symbols[index].error_energy / tracker->symbols[index].freedom;
}

float aw_tracker_error(const aw_tracker *tracker, int first)
{
    /* A few pilots say little, so lean on the noise too. Then cap each symbol at four
     * times the mean, so that a collision in part of a frame does not speak for the rest. */
    const double prior_freedom = 4;
    double error = INFINITY;
    for (int pass = 0; pass < 2; pass++) {
        const double cap = 4 * error;
        double energy = tracker->noise * prior_freedom;
        double freedom = prior_freedom;
        for (const symbol *one = tracker->symbols + first; one < tracker->symbols + tracker->count;
             one++) {
            energy +=
                one->error_energy < cap * one->freedom ? one->error_energy : cap * one->freedom;
            freedom += one->freedom;
        }
        error = energy / freedom;
    }
    return (float)error;
}

/* The error power to weigh a symbol by: the frame's, unless its own is clearly worse. */
static double error_of(const symbol *one, double usual)
{
    const double own = one->error_energy / (3 * one->freedom);
    return own > usual ? own : usual;
}

/* The phase's trend under whichever amount of phase noise makes the measurements likeliest. */
static aw_trend likeliest_phase(const aw_tracker *tracker, double error)
{
    aw_trend trends[WANDER_COUNT];
    double cost[WANDER_COUNT] = {0}; /* −2 · log likelihood, less the part still in `precision` */
    double precision[WANDER_COUNT];
    for (int w = 0; w < WANDER_COUNT; w++) {
        trends[w] = unknown_phase(tracker, WANDERS[w]);
        precision[w] = 1;
    }
    for (int m = 0; m < tracker->count; m++) {
        const symbol *one = &tracker->symbols[m];
        const double phase = phase_at_centre(one, &tracker->clock);
        const double variance = error_of(one, error) / one->phase_weight;
        for (int w = 0; w < WANDER_COUNT; w++) {
            const aw_surprise surprise = aw_trend_update(&trends[w], one->time, phase, variance);
            cost[w] += surprise.error * surprise.error * surprise.precision;
            precision[w] *= surprise.precision * variance;
        }
        /* Logarithms are slow, so take one for many symbols. */
        for (int w = 0; w < WANDER_COUNT && (m % 16 == 15 || m == tracker->count - 1); w++) {
            cost[w] -= log(precision[w]);
            precision[w] = 1;
        }
    }
    int best = 0;
    for (int w = 1; w < WANDER_COUNT; w++)
        best = cost[w] < cost[best] ? w : best;
    return trends[best];
}

/* With its rate known the phase is a random walk: filter it forwards, then correct it backwards. */
static void smooth_phase(aw_tracker *tracker, double error)
{
    aw_trend walk = unknown_phase(tracker, tracker->phase.wander);
    walk.rate = tracker->phase.rate;
    walk.rate_variance = 0;
    for (symbol *one = tracker->symbols; one < tracker->symbols + tracker->count; one++) {
        aw_trend_update(&walk, one->time, phase_at_centre(one, &tracker->clock),
                        error_of(one, error) / one->phase_weight);
        one->smoothed = walk.value;
        one->smoothed_variance = walk.value_variance;
    }
    for (int m = tracker->count - 2; m >= 0; m--) {
        symbol *one = &tracker->symbols[m];
        const double elapsed = one[1].time - one->time;
        const double gain =
            one->smoothed_variance / (one->smoothed_variance + walk.wander * elapsed);
        one->smoothed += gain * (one[1].smoothed - one->smoothed - walk.rate * elapsed);
    }
}

static turn still_to_remove(const aw_tracker *tracker, const symbol *one)
{
    return (turn){one->smoothed - one->removed.phase,
                  aw_trend_at(&tracker->clock, one->time) - one->removed.slope};
}

void aw_tracker_align(aw_tracker *tracker, aw_symbols *received, int anchors)
{
    const int first_free = anchors < tracker->count ? anchors : 0;
    const double error = aw_tracker_error(tracker, first_free) + 1e-7 * tracker->signal;
    tracker->clock = unknown_clock();
    for (const symbol *one = tracker->symbols; one < tracker->symbols + tracker->count; one++)
        aw_trend_update(&tracker->clock, one->time, one->measured.slope,
                        error_of(one, error) / one->slope_weight);
    tracker->phase = likeliest_phase(tracker, error);
    smooth_phase(tracker, error);

    turn anchor = {0};
    for (int m = 0; m < anchors; m++) {
        const turn rest = still_to_remove(tracker, &tracker->symbols[m]);
        anchor = (turn){anchor.phase + rest.phase / anchors, anchor.slope + rest.slope / anchors};
    }
    for (int m = 0; m < tracker->count; m++) {
        symbol *one = &tracker->symbols[m];
        const turn rest = still_to_remove(tracker, one);
        const turn by = {rest.phase - anchor.phase, rest.slope - anchor.slope};
        turn_back(tracker, aw_row(received, m), aw_row(received, m), by, 0);
        one->removed = (turn){one->removed.phase + by.phase, one->removed.slope + by.slope};
    }
}

void aw_tracker_keep(aw_tracker *tracker, const int *indices, int count)
{
    for (int m = 0; m < count; m++)
        tracker->symbols[m] = tracker->symbols[indices[m]];
    tracker->count = count;
}

double aw_tracker_carrier(const aw_tracker *tracker)
{
    return tracker->phase.rate / (2 * AW_PI);
}

double aw_tracker_clock_ppm(const aw_tracker *tracker)
{
    /* Take the prior back out, so that short frames do not read low. */
    const double learned = 1 - tracker->clock.rate_variance / unknown_clock().rate_variance;
    const double error_ppm = sqrt(tracker->clock.rate_variance / learned) / RADIANS_PER_PPM;
    return error_ppm < CLOCK_WORTH_REPORTING_PPM ? tracker->clock.rate / learned / RADIANS_PER_PPM
                                                 : NAN;
}
