#include "daemon/pipeline/timeline.h"

#include <math.h>
#include <stdlib.h>

#include "radio/clock.h"

static const int64_t window_ns = 1000000000;
static const int64_t wall_step_ns = 20000000;    /* a smaller jump is slewed out like drift */
static const int64_t silent_loss_ns = 100000000; /* later than this all window long is not drift */
static const double fastest_slew = 1e-3;

static aw_mark moved_to(aw_mark mark, int64_t position)
{
    const int64_t distance = position - mark.position;
    mark.position = position;
    mark.sample += (uint64_t)distance;
    mark.time_ns += llround((double)distance * mark.period_ns);
    return mark;
}

void aw_timeline_start(aw_timeline *timeline, aw_mark origin)
{
    timeline->latest = timeline->marks[0] = origin;
    timeline->nominal_period_ns = origin.period_ns;
    timeline->unpublished = timeline->observed = false;
    timeline->skipped_ns = 0;
    atomic_store(&timeline->published, 1);
    atomic_store(&timeline->passed, 0);
}

/* The mark to change for a break at `position`. */
static aw_mark *break_at(aw_timeline *timeline, int64_t position)
{
    timeline->latest = moved_to(timeline->latest, position);
    timeline->unpublished = true;
    return &timeline->latest;
}

void aw_timeline_skip(aw_timeline *timeline, int64_t position, uint64_t count)
{
    if (count == 0)
        return;
    aw_mark *mark = break_at(timeline, position);
    mark->sample += count;
    const int64_t duration_ns = llround((double)count * mark->period_ns);
    mark->time_ns += duration_ns;
    timeline->skipped_ns += duration_ns;
}

void aw_timeline_tune(aw_timeline *timeline, int64_t position, double frequency_hz)
{
    break_at(timeline, position)->frequency_hz = frequency_hz;
}

static void open_window(aw_timeline *timeline, aw_instant now)
{
    timeline->window_end_ns = now.steady_ns + window_ns;
    timeline->least_delay_ns = INT64_MAX;
}

/* Samples arrive late by varying amounts but never early, so the least delay in a window is the
 * error of our time. Changing the period removes it without time ever running backwards. */
static void correct_drift(aw_timeline *timeline, int64_t position)
{
    aw_mark *mark = break_at(timeline, position);
    double slew = 0;
    if (timeline->least_delay_ns > silent_loss_ns)
        mark->time_ns += timeline->least_delay_ns;
    else
        slew = 0.5 * (double)timeline->least_delay_ns / (double)window_ns;
    mark->period_ns =
        timeline->nominal_period_ns * (1 + fmax(-fastest_slew, fmin(slew, fastest_slew)));
}

/* A loss that is estimated comes to light seconds late, when the time may have been corrected for
 * it already. So a skip is taken back as far as it would put samples in the future. */
static int64_t measure_delay(aw_timeline *timeline, int64_t position, uint64_t count,
                             aw_instant now)
{
    const int64_t delay_ns =
        now.wall_ns - moved_to(timeline->latest, position + (int64_t)count).time_ns;
    const int64_t excess_ns = -delay_ns < timeline->skipped_ns ? -delay_ns : timeline->skipped_ns;
    timeline->skipped_ns = 0;
    if (excess_ns <= 0)
        return delay_ns;
    break_at(timeline, position)->time_ns -= excess_ns;
    return delay_ns + excess_ns;
}

bool aw_timeline_observe(aw_timeline *timeline, int64_t position, uint64_t count, bool resumed,
                         aw_instant now)
{
    const int64_t jump_ns = now.wall_ns - now.steady_ns - timeline->wall_ahead_ns;
    const bool stepped = timeline->observed && llabs(jump_ns) > wall_step_ns;
    timeline->wall_ahead_ns += jump_ns;
    if (stepped)
        break_at(timeline, position)->time_ns += jump_ns;

    const int64_t delay_ns = measure_delay(timeline, position, count, now);
    if (!timeline->observed || (resumed && delay_ns > 0)) {
        break_at(timeline, position)->time_ns += delay_ns;
        timeline->observed = true;
        open_window(timeline, now);
        timeline->least_delay_ns = 0;
        return stepped;
    }
    if (delay_ns < timeline->least_delay_ns)
        timeline->least_delay_ns = delay_ns;
    if (now.steady_ns >= timeline->window_end_ns) {
        correct_drift(timeline, position);
        open_window(timeline, now);
    }
    return stepped;
}

void aw_timeline_publish(aw_timeline *timeline, int64_t position)
{
    /* With no room, the break shows at a later position instead. */
    const uint64_t published = atomic_load(&timeline->published);
    if (!timeline->unpublished || published - atomic_load(&timeline->passed) == AW_TIMELINE_MARKS)
        return;
    timeline->marks[published % AW_TIMELINE_MARKS] = moved_to(timeline->latest, position);
    timeline->unpublished = false;
    atomic_store(&timeline->published, published + 1);
}

aw_mark aw_timeline_locate(aw_timeline *timeline, int64_t position)
{
    const uint64_t published = atomic_load(&timeline->published);
    uint64_t at = atomic_load(&timeline->passed);
    while (at + 1 < published && timeline->marks[(at + 1) % AW_TIMELINE_MARKS].position <= position)
        atomic_store(&timeline->passed, ++at);
    return moved_to(timeline->marks[at % AW_TIMELINE_MARKS], position);
}
