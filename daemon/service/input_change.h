/* Replaces the input for new settings, keeping as much of it as they allow. */
#pragma once

#include "daemon/config/settings.h"
#include "daemon/pipeline/input.h"

/* Whether an input made from one would serve the other. */
bool aw_input_serves(aw_settings a, aw_settings b);

typedef enum {
    AW_REPLACED,
    AW_RESTORED, /* `wanted` is unusable, so there is a new pipeline for `current` */
    AW_INPUT_LOST,
} aw_replacement;

/* Replaces an input whose pipeline is not running. The source stays open, and a recording keeps
 * its place, wherever that is possible. This takes as long as opening a radio does. */
aw_replacement aw_input_replace(aw_input *input, const aw_settings *current,
                                const aw_settings *wanted, aw_error *error);
