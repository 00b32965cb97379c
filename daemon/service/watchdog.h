/* Tells a pipeline that is alive from one that has hung, and tells systemd. */
#pragma once

#include "daemon/pipeline/pipeline.h"

enum { AW_WATCHDOG_TICK_MS = 100 };

typedef struct {
    uint64_t feed_every; /* ticks; zero if systemd keeps no watch */
    uint64_t since_fed;  /* likewise */
    unsigned excused;    /* how many of the current stall's checks were spent opening a radio */
} aw_watchdog;

aw_watchdog aw_watchdog_start(void);

/* Call once a tick. `opening` says that the stall, if there is one, is a radio being opened.
 * Feeds systemd's watchdog if the pipeline is alive. Returns false, with the cause, if it hung. */
bool aw_watchdog_tick(aw_watchdog *watchdog, aw_stall stall, bool opening, double hang_timeout_s,
                      aw_error *error);
