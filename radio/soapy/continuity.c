#include "radio/soapy/continuity.h"

#include <math.h>

/* A longer jump, or one backwards, is the radio's clock being set. */
static const double max_gap_s = 3600;

/* Returns how many samples are missing before the block. */
static uint64_t follow_time(aw_continuity *self, const aw_block *block, aw_notices *notices)
{
    uint64_t missing = 0;
    if (self->has_time) {
        const int64_t elapsed_ns = (int64_t)((uint64_t)block->time_ns - (uint64_t)self->time_ns);
        const double gap =
            rint(1e-9 * (double)elapsed_ns * self->sample_rate_hz - (double)self->since_time);
        if (gap >= 0 && gap <= max_gap_s * self->sample_rate_hz) {
            missing = (uint64_t)gap;
        } else if (!self->step_told) {
            self->step_told = true;
            aw_fail(aw_notices_add(notices),
                    "the radio's clock stepped by %+.6g s, which is not counted as a loss",
                    gap / self->sample_rate_hz);
        }
    }
    self->has_time = true;
    self->time_ns = block->time_ns;
    self->since_time = 0;
    return missing;
}

void aw_continuity_follow(aw_continuity *continuity, const aw_block *block, aw_notices *notices)
{
    const uint64_t missing = block->has_time ? follow_time(continuity, block, notices) : 0;
    continuity->lost_samples += missing;
    continuity->since_time += block->count;

    const double duration_s = (double)(block->count + missing) / continuity->sample_rate_hz;
    continuity->heard_until_s = continuity->pace.running
                                    ? fmin(continuity->heard_until_s + duration_s, block->arrival_s)
                                    : block->arrival_s;

    continuity->pace.sample_rate_hz = continuity->sample_rate_hz;
    if (continuity->overflow || missing > 0)
        aw_pace_note_report(&continuity->pace);
    const uint64_t estimate = aw_pace_follow(&continuity->pace, block->count, block->arrival_s,
                                             !block->was_ready, notices);
    if (!continuity->has_time)
        continuity->estimated_samples += estimate;
}

void aw_continuity_interrupt(aw_continuity *continuity)
{
    continuity->has_time = false;
    aw_pace_interrupt(&continuity->pace);
}
