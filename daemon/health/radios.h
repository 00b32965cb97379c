/* Groups addresses into radios by their signatures. A radio is named after its lowest address. */
#pragma once

#include "daemon/health/registry.h"

/* One of its beacons has just joined the transmitter's signature. */
void aw_radios_review(aw_registry *registry, aw_transmitter *transmitter);

bool aw_same_radio(const aw_transmitter *a, const aw_transmitter *b);

/* Whether one of the others is of its radio. */
bool aw_radio_is_among(const aw_transmitter *transmitter, const aw_transmitter *const *others,
                       int count);
