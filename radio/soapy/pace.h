/* Finds the samples that a radio drops without a word, by holding its count against a clock.
 *
 * The deficit is the time that has passed, less the time that the delivered samples stand for. It
 * is what was lost plus what still waits in buffers. Buffers drain and losses stay, so only a rise
 * in the least deficit over a while is a loss, and only if the reader had to wait meanwhile. */
#pragma once

#include <stdint.h>

#include "radio/notices.h"

enum { AW_PACE_WINDOWS = 3 };

typedef struct {
    double least_deficit_s;
    bool waited;
} aw_pace_window;

/* Starts as zeros but for the rate. */
typedef struct {
    double sample_rate_hz;

    bool running;
    double origin_s;
    uint64_t samples; /* since the origin */
    double longest_read_s;
    double deficit_s;
    double drained_deficit_s; /* when the reader last had to wait */

    aw_pace_window windows[AW_PACE_WINDOWS]; /* the first is still open */
    double window_start_s;
    int windows_closed;   /* up to AW_PACE_WINDOWS */
    double accounted_s;   /* the part of the deficit that is drift, or a loss already found */
    double suspected_s;   /* a rise beyond that, too small as yet to be sure of */
    int windows_reported; /* for this many more, a rise is a loss that the radio has reported */

    double period_s; /* over which the next two have been summed */
    double lost_s;
    double silently_lost_s;
    bool warned;
} aw_pace;

/* Takes note of a read that ended at `arrival_s`, and had to wait for its samples if `waited`.
 * Returns how many more samples have turned out to be lost without a report. */
uint64_t aw_pace_follow(aw_pace *pace, size_t count, double arrival_s, bool waited,
                        aw_notices *notices);

/* The radio has reported a loss itself. */
void aw_pace_note_report(aw_pace *pace);

/* The stream was held up on purpose for this long. */
void aw_pace_excuse(aw_pace *pace, double duration_s);

/* The stream was closed on purpose, with whatever its buffers held. */
void aw_pace_interrupt(aw_pace *pace);
