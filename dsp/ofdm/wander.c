#include "dsp/ofdm/wander.h"

#include <math.h>

/* Phase noise from none to that of a poor oscillator, in rad² for each FFT length. */
static const double WANDERS[] = {0, 2e-5, 1e-4, 6e-4, 3.5e-3, 2e-2};
enum { WANDER_COUNT = sizeof WANDERS / sizeof *WANDERS };

/* A trend for each amount, field by field so that a compiler can update several at once. */
typedef struct {
    double value[WANDER_COUNT];
    double rate[WANDER_COUNT];
    double value_variance[WANDER_COUNT];
    double covariance[WANDER_COUNT];
    double rate_variance[WANDER_COUNT];
    double cost[WANDER_COUNT]; /* −2 · log likelihood, less the part still in `precision` */
    double precision[WANDER_COUNT];
} candidates;

static aw_trend trend_of(const candidates *all, int w, double time)
{
    return (aw_trend){time,
                      all->value[w],
                      all->rate[w],
                      all->value_variance[w],
                      all->covariance[w],
                      all->rate_variance[w],
                      WANDERS[w]};
}

static void set_trend(candidates *all, int w, const aw_trend *trend)
{
    all->value[w] = trend->value;
    all->rate[w] = trend->rate;
    all->value_variance[w] = trend->value_variance;
    all->covariance[w] = trend->covariance;
    all->rate_variance[w] = trend->rate_variance;
}

static void update(candidates *all, double last_time, aw_phase_reading reading)
{
#pragma GCC unroll 1
    for (int w = 0; w < WANDER_COUNT; w++) {
        aw_trend trend = trend_of(all, w, last_time);
        const aw_surprise surprise =
            aw_trend_update(&trend, reading.time, reading.phase, reading.variance);
        set_trend(all, w, &trend);
        all->cost[w] += surprise.error * surprise.error * surprise.precision;
        all->precision[w] *= surprise.precision * reading.variance;
    }
}

aw_trend aw_likeliest_trend(aw_trend unknown, const aw_phase_reading *readings, int count)
{
    candidates all = {0};
    for (int w = 0; w < WANDER_COUNT; w++) {
        set_trend(&all, w, &unknown);
        all.precision[w] = 1;
    }
    double time = unknown.time;
    for (int m = 0; m < count; m++) {
        update(&all, time, readings[m]);
        time = readings[m].time;
        /* Logarithms are slow, so take one for many symbols. */
        for (int w = 0; w < WANDER_COUNT && (m % 16 == 15 || m == count - 1); w++) {
            all.cost[w] -= log(all.precision[w]);
            all.precision[w] = 1;
        }
    }
    int best = 0;
    for (int w = 1; w < WANDER_COUNT; w++)
        best = all.cost[w] < all.cost[best] ? w : best;
    return trend_of(&all, best, time);
}

/* With its rate known the phase is a random walk: filter it forwards, then correct it backwards. */
void aw_smooth_phase(aw_trend unknown, aw_trend trend, aw_phase_reading *readings, int count)
{
    aw_phase_reading last = {unknown.time, unknown.value, unknown.value_variance};
    for (aw_phase_reading *one = readings; one < readings + count; last = *one++) {
        const double expected = last.phase + trend.rate * (one->time - last.time);
        const double prior = last.variance + trend.wander * (one->time - last.time);
        const double gain = prior / (prior + one->variance);
        one->phase = expected + gain * (one->phase - expected);
        one->variance *= gain;
    }
    for (int m = count - 2; m >= 0; m--) {
        aw_phase_reading *one = &readings[m];
        const double elapsed = one[1].time - one->time;
        const double gain = one->variance / (one->variance + trend.wander * elapsed);
        one->phase += gain * (one[1].phase - (one->phase + trend.rate * elapsed));
    }
}
