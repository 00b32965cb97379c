/* What a file says of the receiver that recorded it. */
#pragma once

#include <math.h>
#include <stdint.h>
#include <time.h>

typedef struct {
    double sample_rate_hz; /* or NaN */
    double centre_hz;      /* of the capture, or NaN */
    int64_t start_time_ns; /* or zero */
} aw_tuning;

#define AW_NO_TUNING ((aw_tuning){.sample_rate_hz = NAN, .centre_hz = NAN})

/* Takes a named number, if it goes by one of the names that people and instruments give the rate,
 * the sample period or the frequency, such as "Fs", "XDelta" or "Center Frequency [MHz]". The
 * first of each counts. */
void aw_tuning_note(aw_tuning *tuning, const char *key, double value);

/* Takes from `other` whatever is not yet known. */
void aw_tuning_complete(aw_tuning *tuning, aw_tuning other);

/* The frequency itself, or NaN for the zero that recorders write for unknown, and for nonsense. */
double aw_tuning_centre(double frequency_hz);

/* Nanoseconds since 1970, or zero for a time that no recorder's calendar gave. */
int64_t aw_tuning_time(uint64_t seconds, double fraction_s);

/* The same for a date and a time in UTC, with the year and the month as people write them. */
int64_t aw_tuning_date(struct tm written, double fraction_s);
