#include "radio/soapy/pace.h"

#include <math.h>
#include <string.h>

static const double window_s = 0.5;
static const double most_drift = 500e-6; /* between the radio's crystal and the host's */
static const double jitter_s = 0.01;     /* of a driver's own threads, or of a network */
static const double most_buffered_s = 2; /* no driver holds more for a reader that lags */

static const double shortest_period_s = 1;
static const double longest_period_s = 20;
/* A loss of 1%, less the drift that is allowed for and the coarseness of transfers. */
static const double silent_share = 0.0092;
static const double certain_share = 0.0075;
/* A loss that the radio reports gets a warning of its own, so only a gross one needs another. */
static const double gross_share = 0.1;

static void warn_of_shortfall(aw_pace *self, aw_notices *notices)
{
    const bool silent =
        self->silently_lost_s >= silent_share * self->period_s &&
        self->silently_lost_s - self->longest_read_s >= certain_share * self->period_s;
    const bool gross = self->lost_s >= gross_share * self->period_s;
    if (self->warned || self->period_s < shortest_period_s || !(silent || gross))
        return;
    self->warned = true;
    const double share = fmin(self->lost_s / self->period_s, 1);
    aw_fail(aw_notices_add(notices),
            "the radio delivers only %.3g of its %.4g MS/s, so frames are lost (%.3g%% of samples "
            "are missing); use a faster link or host, or a narrower --channel-width",
            1e-6 * self->sample_rate_hz * (1 - share), 1e-6 * self->sample_rate_hz, 100 * share);
}

/* Returns the time that has turned out to be lost without a report. */
static double account_for_windows(aw_pace *self, double duration_s)
{
    double least_s = INFINITY;
    bool drained = true;
    for (size_t i = 0; i < AW_PACE_WINDOWS; i++) {
        least_s = fmin(least_s, self->windows[i].least_deficit_s);
        drained &= self->windows[i].waited;
    }
    self->accounted_s = fmin(self->accounted_s + most_drift * duration_s, least_s);
    const double rise_s = least_s - self->accounted_s - (drained ? 0 : most_buffered_s);
    const bool reported = self->windows_reported > 0;
    if (reported && self->windows[0].waited)
        self->windows_reported--;
    const bool is_loss = rise_s > (reported ? 0 : self->longest_read_s + jitter_s);
    self->suspected_s = is_loss ? 0 : fmax(rise_s, 0);
    if (!is_loss)
        return 0;
    self->accounted_s += rise_s;
    self->lost_s += rise_s;
    return reported ? 0 : rise_s;
}

static double close_window(aw_pace *self, double now_s, aw_notices *notices)
{
    const double duration_s = now_s - self->window_start_s;
    const double silently_lost_s = account_for_windows(self, duration_s);
    self->silently_lost_s += silently_lost_s;
    /* Findings lag by as many windows as are kept, and so does the period. */
    if (self->windows_closed < AW_PACE_WINDOWS)
        self->windows_closed++;
    else
        self->period_s += duration_s;
    warn_of_shortfall(self, notices);
    if (self->period_s >= longest_period_s) {
        self->period_s = 0;
        self->lost_s = self->silently_lost_s = -self->suspected_s; /* that is the old period's */
    }

    memmove(self->windows + 1, self->windows, (AW_PACE_WINDOWS - 1) * sizeof *self->windows);
    self->windows[0] = (aw_pace_window){.least_deficit_s = INFINITY};
    self->window_start_s = now_s;
    return silently_lost_s;
}

/* Goes on from the last moment at which the buffers were empty, so that the break leaves no trace.
 */
static void resume(aw_pace *self, double now_s)
{
    const double origin_s = now_s - self->drained_deficit_s;
    self->window_start_s +=
        origin_s - self->origin_s - (double)self->samples / self->sample_rate_hz;
    self->origin_s = origin_s;
    self->samples = 0;
    self->running = true;
}

uint64_t aw_pace_follow(aw_pace *pace, size_t count, double arrival_s, bool waited,
                        aw_notices *notices)
{
    if (pace->running)
        pace->samples += count;
    else
        resume(pace, arrival_s);
    pace->longest_read_s = fmax(pace->longest_read_s, (double)count / pace->sample_rate_hz);
    const double before_s = pace->deficit_s;
    pace->deficit_s = arrival_s - pace->origin_s - (double)pace->samples / pace->sample_rate_hz;
    if (waited)
        pace->drained_deficit_s = fmin(before_s, pace->deficit_s);

    aw_pace_window *window = &pace->windows[0];
    window->least_deficit_s = fmin(window->least_deficit_s, pace->deficit_s);
    window->waited |= waited;
    if (arrival_s - pace->window_start_s < window_s)
        return 0;
    return (uint64_t)llround(close_window(pace, arrival_s, notices) * pace->sample_rate_hz);
}

void aw_pace_note_report(aw_pace *pace)
{
    pace->windows_reported = AW_PACE_WINDOWS + 2;
}

void aw_pace_excuse(aw_pace *pace, double duration_s)
{
    pace->origin_s += duration_s;
    pace->window_start_s += duration_s;
}

void aw_pace_interrupt(aw_pace *pace)
{
    pace->running = false;
}
