#include "radio/soapy/continuity.h"

#include <math.h>

/* A longer jump, or one backwards, is the radio's clock being set. */
static const double max_gap_s = 3600;
static const double window_s = 2;
/* Buffers blur the count by a few hundredths of a second at each end of a window. */
static const double least_share = 0.9;

static void follow_time(aw_continuity *self, const aw_block *block, aw_notices *notices)
{
    if (self->has_time) {
        const int64_t elapsed_ns = (int64_t)((uint64_t)block->time_ns - (uint64_t)self->time_ns);
        const double gap =
            rint(1e-9 * (double)elapsed_ns * self->sample_rate_hz - (double)self->since_time);
        if (gap >= 0 && gap <= max_gap_s * self->sample_rate_hz) {
            self->lost_samples += (uint64_t)gap;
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
}

/* A Pluto neither stamps its samples nor reports what it drops. */
static void follow_pace(aw_continuity *self, const aw_block *block, aw_notices *notices)
{
    const double elapsed_s = block->arrival_s - self->window_start_s;
    self->window_samples += block->count;
    if (self->measuring && elapsed_s < window_s)
        return;
    const double due = elapsed_s * self->sample_rate_hz;
    if (self->measuring && (double)self->window_samples < least_share * due &&
        !self->shortfall_told) {
        self->shortfall_told = true;
        aw_fail(aw_notices_add(notices),
                "the radio delivers only %.3g of its %.4g MS/s, so frames are lost; use a faster "
                "link or host, or a narrower --channel-width",
                1e-6 * (double)self->window_samples / elapsed_s, 1e-6 * self->sample_rate_hz);
    }
    self->measuring = true;
    self->window_start_s = block->arrival_s;
    self->window_samples = 0;
}

void aw_continuity_follow(aw_continuity *continuity, const aw_block *block, aw_notices *notices)
{
    if (block->has_time)
        follow_time(continuity, block, notices);
    continuity->since_time += block->count;
    follow_pace(continuity, block, notices);
}

void aw_continuity_excuse(aw_continuity *continuity)
{
    continuity->measuring = false;
}
