/* Says when, and as which sample of the run, each position of the capture ring was heard.
 *
 * The ring holds no trace of samples that were lost or shed, so the reader leaves a mark wherever
 * the count or the time breaks. Between marks, time follows the sample clock. */
#pragma once

#include <stdatomic.h>
#include <stdbool.h>
#include <stdint.h>

#include "radio/clock.h"

enum { AW_TIMELINE_MARKS = 1024 };

typedef struct {
    int64_t position; /* in the ring's stream */
    uint64_t sample;  /* counts the lost and the shed too */
    int64_t time_ns;  /* since 1970 */
    double period_ns;
    double frequency_hz;
} aw_mark;

typedef struct {
    /* The reader's own. */
    aw_mark latest;
    bool unpublished;
    double nominal_period_ns;
    bool observed;
    int64_t wall_ahead_ns; /* of the steady clock */
    int64_t skipped_ns;    /* since the last observation */
    int64_t window_end_ns;
    int64_t least_delay_ns; /* within the window */

    aw_mark marks[AW_TIMELINE_MARKS];
    atomic_ullong published;
    atomic_ullong passed; /* the mark that the detector is at */
} aw_timeline;

/* `origin` is position zero. */
void aw_timeline_start(aw_timeline *timeline, aw_mark origin);

/* The reader calls these for the samples that it is about to put at `position`. */

/* `count` samples that belong before them are missing. */
void aw_timeline_skip(aw_timeline *timeline, int64_t position, uint64_t count);

/* They were heard on this frequency. */
void aw_timeline_tune(aw_timeline *timeline, int64_t position, double frequency_hz);

/* `count` of them came from a live source `now`, after a break of unknown length if `resumed`.
 * Keeps the sample clock in step with the wall clock, and returns whether that has jumped. */
bool aw_timeline_observe(aw_timeline *timeline, int64_t position, uint64_t count, bool resumed,
                         aw_instant now);

/* Shows the detector what the calls above changed. */
void aw_timeline_publish(aw_timeline *timeline, int64_t position);

/* For the detector. Marks before `position` are forgotten. */
aw_mark aw_timeline_locate(aw_timeline *timeline, int64_t position);
