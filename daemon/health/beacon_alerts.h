/* The alerts that only an access point can have. Private to daemon/health/. */
#pragma once

#include "daemon/health/state.h"

/* A block or a stretch of its beacons has ended. */
void aw_alerts_review_beacons(aw_health *health, aw_transmitter *transmitter);

/* A second has passed in which a frame was heard with this emission. Returns whether that makes
 * the transmitter's silence an alert. */
bool aw_alerts_review_silence(aw_health *health, aw_transmitter *transmitter,
                              const aw_emission *heard);
