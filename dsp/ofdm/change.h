/* Whether a series of readings keeps one value. */
#pragma once

#include <stdbool.h>

#include "dsp/ofdm/wander.h"

/* True if the readings before some point differ from those after it by far more than they scatter,
 * and by at least `least`. That finds a slope as well as a step. */
bool aw_readings_change(const aw_phase_reading *readings, int count, double least);
