/* Means and proportions with their 95% confidence intervals. */
#pragma once

typedef struct {
    double value;
    double low;
    double high;
} aw_interval;

/* Starts as all zeros. */
typedef struct {
    double count;
    double sum;
    double sum_of_squares;
} aw_tally;

void aw_tally_add(aw_tally *tally, double value);

/* These are NaN if there are too few values. The interval is for a mean that cannot be negative. */
double aw_tally_mean(const aw_tally *tally);
double aw_tally_variance(const aw_tally *tally);
aw_interval aw_tally_interval(const aw_tally *tally);

/* Wilson's interval, which stays honest with few events or none. */
aw_interval aw_proportion(double events, double trials);

/* Prints a comma and a CSV field, which is empty for NaN. */
void aw_print_field(double value);
void aw_print_interval(aw_interval interval);
