/* Raises each alert once, and clears it. Private to daemon/health/. */
#pragma once

#include "daemon/health/state.h"

/* One of the baseline's stretches has ended. */
void aw_alerts_review_baseline(aw_health *health, aw_transmitter *transmitter,
                               aw_baseline *baseline);

/* For every frame, trusted or not. */
void aw_alerts_review_receiver(aw_health *health, bool clipped);

/* For every frame that the calibration has been read for. */
void aw_alerts_review_calibration(aw_health *health, const aw_own_distortion *own);

/* Does nothing if the transmitter already has an alert in that cause's place. */
void aw_alerts_raise(aw_health *health, aw_transmitter *transmitter, aw_alert alert);

/* With the baseline as it was, and as it has become. */
aw_alert aw_alert_on(const aw_baseline *baseline, aw_cause cause, int64_t since_ns);

/* Does nothing if `alert` does not stand. */
void aw_alerts_clear(aw_health *health, aw_alert *alert, aw_ending ending);
