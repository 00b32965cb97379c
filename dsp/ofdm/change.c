#include "dsp/ofdm/change.h"

#include <math.h>

/* In standard errors, squared. The best of a hundred points reaches it once in 10⁵ series. */
static const double BEYOND_CHANCE = 28;

/* No one difference counts for more than this many times its variance, so that a step does not. */
static const double MOST_SCATTER = 16;

/* By how much neighbours differ more than their variances say, if they do. */
static double excess_scatter(const aw_phase_reading *readings, int count)
{
    double sum = 0;
    for (const aw_phase_reading *one = readings; one < readings + count - 1; one++) {
        const double step = one[1].phase - one->phase;
        sum += fmin(step * step / (one->variance + one[1].variance), MOST_SCATTER);
    }
    return fmax(sum / (count - 1), 1);
}

bool aw_readings_change(const aw_phase_reading *readings, int count, double least)
{
    double weight = 0, sum = 0;
    for (const aw_phase_reading *one = readings; one < readings + count; one++) {
        weight += 1 / one->variance;
        sum += one->phase / one->variance;
    }
    const double mean = sum / weight;
    double best = 0, before = 0, above = 0;
    for (const aw_phase_reading *one = readings; one < readings + count - 1; one++) {
        before += 1 / one->variance;
        above += (one->phase - mean) / one->variance;
        const double information = before * (1 - before * (1 / weight));
        if (above * above > best * information && fabs(above) > least * information)
            best = above * above / information;
    }
    return best > BEYOND_CHANCE && best > BEYOND_CHANCE * excess_scatter(readings, count);
}
