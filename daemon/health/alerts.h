/* Raises each alert once, and clears it. Private to daemon/health/. */
#pragma once

#include "daemon/health/state.h"

/* One of the baseline's stretches has ended. Returns whether the transmitter's alerts changed. */
bool aw_alerts_review_baseline(aw_health *health, aw_transmitter *transmitter,
                               aw_baseline *baseline);

/* For every frame, trusted or not. */
void aw_alerts_review_receiver(aw_health *health, bool clipped);

/* Does nothing if `alert` does not stand. */
void aw_alerts_clear(aw_health *health, aw_alert *alert, aw_ending ending);
