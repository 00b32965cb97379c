/* A Kalman filter for a value that moves at a steady, unknown rate and may also wander. */
#pragma once

typedef struct {
    double time;
    double value;
    double rate;
    double value_variance;
    double covariance;
    double rate_variance;
    double wander; /* variance gained in a unit of time */
} aw_trend;

static inline double aw_trend_at(const aw_trend *trend, double time)
{
    return trend->value + trend->rate * (time - trend->time);
}

/* How a measurement differed from the prediction. */
typedef struct {
    double error;
    double precision; /* one over the variance that was expected of the error */
} aw_surprise;

static inline aw_surprise aw_trend_update(aw_trend *trend, double time, double measured,
                                          double variance)
{
    const double elapsed = time - trend->time;
    const double covariance = trend->covariance + elapsed * trend->rate_variance;
    const double prior =
        trend->value_variance + elapsed * (trend->covariance + covariance + trend->wander);
    const aw_surprise surprise = {measured - aw_trend_at(trend, time), 1 / (prior + variance)};

    trend->value = measured - variance * surprise.precision * surprise.error;
    trend->rate += covariance * surprise.precision * surprise.error;
    trend->time = time;
    trend->value_variance = prior * variance * surprise.precision;
    trend->covariance = covariance * variance * surprise.precision;
    trend->rate_variance -= covariance * covariance * surprise.precision;
    return surprise;
}
