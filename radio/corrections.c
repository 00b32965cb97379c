#include "radio/corrections.h"

#include <stdlib.h>
#include <string.h>

bool aw_corrections_check(const aw_source_config *config, aw_error *error)
{
    if (config->q_delay < -AW_MAX_Q_DELAY || config->q_delay > AW_MAX_Q_DELAY)
        return aw_fail(error, "--q-delay must be from -%d to %d", AW_MAX_Q_DELAY, AW_MAX_Q_DELAY);
    if (config->interleaved < 0 || config->interleaved > AW_MAX_INTERLEAVED)
        return aw_fail(error, "--interleaved must be from 1 to %d", AW_MAX_INTERLEAVED);
    if (config->interleaved_pick < 0 ||
        (config->interleaved > 0 && config->interleaved_pick > config->interleaved))
        return aw_fail(error, "--interleaved-pick must be from 1 to the number in --interleaved");
    return true;
}

/* How many input samples come before the chosen channel's next. */
static size_t until_turn(const aw_corrections *self)
{
    return (self->channel + self->channel_count - self->turn) % self->channel_count;
}

/* Moves past some input, and returns how much of it belonged to the chosen channel. */
static uint64_t advance(aw_corrections *self, uint64_t count)
{
    const size_t rest = count % self->channel_count;
    const bool in_rest = until_turn(self) < rest;
    self->turn = (self->turn + rest) % self->channel_count;
    return count / self->channel_count + in_rest;
}

static size_t pick_channel(aw_corrections *self, aw_cf *samples, size_t count)
{
    const size_t first = until_turn(self);
    const size_t picked = (size_t)advance(self, count);
    for (size_t n = 0; n < picked; n++)
        samples[n] = samples[first + n * self->channel_count];
    return picked;
}

/* Holds back whichever part is early. A sample keeps the place of its I, so a late Q makes the
 * output wait, and an early Q leaves the first few samples without one. */
static size_t align_parts(aw_corrections *self, aw_cf *samples, size_t count)
{
    const size_t delay = (size_t)abs(self->q_delay);
    const bool i_is_early = self->q_delay > 0;
    size_t kept = 0;
    for (size_t n = 0; n < count; n++) {
        const float i = crealf(samples[n]), q = cimagf(samples[n]);
        const float held = self->early[self->early_next];
        self->early[self->early_next] = i_is_early ? i : q;
        self->early_next = self->early_next + 1 < delay ? self->early_next + 1 : 0;
        if (i_is_early && self->early_count < delay)
            self->early_count++;
        else
            samples[kept++] = i_is_early ? aw_complex(held, q) : aw_complex(i, held);
    }
    return kept;
}

/* Returns how many samples were still waiting for their Q. */
static size_t drop_early_parts(aw_corrections *self)
{
    const size_t dropped = self->early_count;
    memset(self->early, 0, sizeof self->early);
    self->early_count = 0;
    return dropped;
}

aw_read aw_corrections_apply(aw_corrections *corrections, aw_read read, aw_cf *samples)
{
    if (read.status == AW_READ_WAITING)
        aw_corrections_restart(corrections);
    if (read.overflow || read.lost_samples > 0) {
        const size_t dropped = drop_early_parts(corrections);
        if (read.lost_samples > 0) /* a loss of unknown size stays one */
            read.lost_samples = advance(corrections, read.lost_samples) + dropped;
    }
    if (corrections->channel_count > 1)
        read.count = pick_channel(corrections, samples, read.count);
    if (corrections->q_delay != 0)
        read.count = align_parts(corrections, samples, read.count);
    for (size_t n = 0; corrections->swap_iq && n < read.count; n++)
        samples[n] = aw_complex(cimagf(samples[n]), crealf(samples[n]));
    return read;
}

void aw_corrections_restart(aw_corrections *corrections)
{
    corrections->turn = 0;
    drop_early_parts(corrections);
}

uint64_t aw_corrections_total(const aw_corrections *corrections, uint64_t input_samples)
{
    aw_corrections fresh = {.channel_count = corrections->channel_count,
                            .channel = corrections->channel};
    const uint64_t picked = advance(&fresh, input_samples);
    const uint64_t without_q = corrections->q_delay > 0 ? (uint64_t)corrections->q_delay : 0;
    return picked > without_q ? picked - without_q : 0;
}
