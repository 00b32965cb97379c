/* Says from levels and counts whether to raise or lower the gain. */
#pragma once

#include "ipc/record/counters.h"

typedef struct {
    const char *key; /* "raise" or "lower"; NULL if the gain is fine */
    const char *text;
} aw_gain_advice;

/* `counters` cover the time in which `levels` were measured. */
aw_gain_advice aw_advise_gain(const aw_levels *levels, const aw_counters *counters);
