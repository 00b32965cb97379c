#include "daemon/service/watchdog.h"

#include <systemd/sd-daemon.h>

static const double tick_s = AW_WATCHDOG_TICK_MS * 1e-3;
static const double opening_s = 180;    /* loading a radio's firmware can take two minutes */
static const double computing_s = 60;   /* for one frame or block, even on a slow board */
static const double suspicious_s = 0.5; /* no read should take this long */

aw_watchdog aw_watchdog_start(void)
{
    uint64_t period_us = 0;
    if (sd_watchdog_enabled(0, &period_us) <= 0)
        return (aw_watchdog){0};
    const uint64_t ticks = period_us / 4 / (AW_WATCHDOG_TICK_MS * 1000);
    return (aw_watchdog){.feed_every = ticks > 0 ? ticks : 1};
}

static void feed(aw_watchdog *watchdog, bool alive)
{
    watchdog->since_fed++;
    if (alive && watchdog->feed_every > 0 && watchdog->since_fed >= watchdog->feed_every) {
        sd_notify(0, "WATCHDOG=1");
        watchdog->since_fed = 0;
    }
}

bool aw_watchdog_tick(aw_watchdog *watchdog, aw_stall stall, bool opening, double hang_timeout_s,
                      aw_error *error)
{
    const bool reading = stall.stage == AW_STAGE_READER;
    if (opening && reading)
        watchdog->excused = stall.checks;
    else if (stall.checks < watchdog->excused)
        watchdog->excused = 0;

    const double stuck_s = (stall.checks - watchdog->excused) * tick_s;
    if (watchdog->excused * tick_s >= fmax(opening_s, hang_timeout_s))
        return aw_fail(error,
                       "opening the input has hung for %.0f s; check the radio and its driver",
                       watchdog->excused * tick_s);
    if (reading && stuck_s >= hang_timeout_s)
        return aw_fail(error,
                       "a read from the input has hung for %g s; check the radio and its "
                       "driver, or raise --hang-timeout",
                       hang_timeout_s);
    if (!reading && stuck_s >= fmax(computing_s, hang_timeout_s))
        return aw_fail(error, "the %s stage has hung for %.0f s; please report this as a bug",
                       aw_stage_name(stall.stage), stuck_s);
    feed(watchdog, stuck_s < suspicious_s);
    return true;
}
