/* Works out what a radio lost: from its timestamps, or else from how fast its samples come. */
#pragma once

#include <stdint.h>

#include "radio/notices.h"

typedef struct {
    size_t count;
    bool has_time;
    int64_t time_ns;  /* of the first sample, by the radio's clock */
    double arrival_s; /* by the host's steady clock */
} aw_block;

/* Starts as zeros but for the rate. The caller sets `overflow`, and clears what it has reported. */
typedef struct {
    double sample_rate_hz;
    bool overflow;
    uint64_t lost_samples;

    bool has_time;
    int64_t time_ns;     /* the latest timestamp */
    uint64_t since_time; /* samples from there to the end of the latest block */
    bool step_told;

    bool measuring;
    double window_start_s;
    uint64_t window_samples;
    bool shortfall_told;
} aw_continuity;

void aw_continuity_follow(aw_continuity *continuity, const aw_block *block, aw_notices *notices);

/* The stream was held up on purpose, so its pace until now says nothing. */
void aw_continuity_excuse(aw_continuity *continuity);
