/* Works out what a radio lost: from its timestamps, or else from how fast its samples come. */
#pragma once

#include <stdint.h>

#include "radio/soapy/pace.h"

typedef struct {
    size_t count;
    bool has_time;
    int64_t time_ns;  /* of the first sample, by the radio's clock */
    double arrival_s; /* by the host's steady clock */
    bool was_ready;   /* the read did not have to wait, so more may be buffered */
} aw_block;

/* Starts as zeros but for the rate. The caller sets `overflow`, and clears what it has reported. */
typedef struct {
    double sample_rate_hz;
    bool overflow;
    uint64_t lost_samples;      /* just before the latest block, by its timestamp */
    uint64_t estimated_samples; /* in the last seconds, by the pace of a radio without timestamps */
    /* The samples to come were on the air no earlier than this, by the clock of `arrival_s`. */
    double heard_until_s;

    bool has_time;
    int64_t time_ns;     /* the latest timestamp */
    uint64_t since_time; /* samples from there to the end of the latest block */
    bool step_told;

    aw_pace pace;
} aw_continuity;

void aw_continuity_follow(aw_continuity *continuity, const aw_block *block, aw_notices *notices);

/* The stream was closed on purpose, so the next block does not follow from the last. */
void aw_continuity_interrupt(aw_continuity *continuity);
