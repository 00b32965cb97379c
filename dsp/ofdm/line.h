/* A straight line fitted to weighted measurements, in any order. */
#pragma once

/* Sums of the weights w, which are one over each variance, with the times t and the values y. */
typedef struct {
    double w, wt, wtt, wy, wty;
} aw_line_sums;

typedef struct {
    double start; /* at time zero */
    double rate;
    double rate_variance;
} aw_line;

/* Before any measurement: a line that is expected to be zero, within these variances. */
static inline aw_line_sums aw_line_prior(double start_variance, double rate_variance)
{
    return (aw_line_sums){.w = 1 / start_variance, .wtt = 1 / rate_variance};
}

static inline void aw_line_add(aw_line_sums *sums, double time, double value, double weight)
{
    sums->w += weight;
    sums->wt += weight * time;
    sums->wtt += weight * time * time;
    sums->wy += weight * value;
    sums->wty += weight * time * value;
}

static inline aw_line aw_line_fit(const aw_line_sums *sums)
{
    const double mean_time = sums->wt / sums->w;
    const double rate_variance = 1 / (sums->wtt - mean_time * sums->wt);
    const double rate = (sums->wty - mean_time * sums->wy) * rate_variance;
    return (aw_line){sums->wy / sums->w - rate * mean_time, rate, rate_variance};
}

static inline double aw_line_at(const aw_line *line, double time)
{
    return line->start + line->rate * time;
}
