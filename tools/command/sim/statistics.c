#include "tools/command/sim/statistics.h"

#include <math.h>
#include <stdio.h>

static const double Z = 1.96;

void aw_tally_add(aw_tally *tally, double value)
{
    tally->count++;
    tally->sum += value;
    tally->sum_of_squares += value * value;
}

double aw_tally_mean(const aw_tally *tally)
{
    return tally->count > 0 ? tally->sum / tally->count : NAN;
}

double aw_tally_variance(const aw_tally *tally)
{
    if (tally->count < 2)
        return NAN;
    return fmax(tally->sum_of_squares - tally->sum * aw_tally_mean(tally), 0) / (tally->count - 1);
}

aw_interval aw_tally_interval(const aw_tally *tally)
{
    const double mean = aw_tally_mean(tally);
    const double reach = Z * sqrt(aw_tally_variance(tally) / tally->count);
    return (aw_interval){mean, mean < reach ? 0 : mean - reach, mean + reach};
}

aw_interval aw_proportion(double events, double trials)
{
    const double share = events / trials;
    const double centre = (events + Z * Z / 2) / (trials + Z * Z);
    const double reach = Z * sqrt(events * (1 - share) + Z * Z / 4) / (trials + Z * Z);
    return (aw_interval){share, events == 0 ? 0 : centre - reach, fmin(centre + reach, 1)};
}

void aw_print_field(double value)
{
    if (isfinite(value))
        printf(",%.5g", value);
    else
        printf(",");
}

void aw_print_interval(aw_interval interval)
{
    aw_print_field(interval.value);
    aw_print_field(interval.low);
    aw_print_field(interval.high);
}
