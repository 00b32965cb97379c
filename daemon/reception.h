/* A source together with the pipeline that reads it. */
#pragma once

#include "daemon/settings.h"

/* Starts as zeros. */
typedef struct {
    aw_source *source;
    aw_pipeline *pipeline;
} aw_reception;

/* On failure nothing is left open. */
bool aw_reception_open(aw_reception *reception, const aw_settings *settings, aw_error *error);
void aw_reception_close(aw_reception *reception);

/* Whether a reception made from one would serve the other. */
bool aw_reception_serves(aw_settings a, aw_settings b);

typedef enum {
    AW_REPLACED,
    AW_RESTORED, /* `wanted` is unusable, so there is a new pipeline for `current` */
    AW_RECEPTION_LOST,
} aw_replacement;

/* Replaces a reception whose pipeline is not running. The source stays open, and a recording keeps
 * its place, wherever that is possible. This takes as long as opening a radio does. */
aw_replacement aw_reception_replace(aw_reception *reception, const aw_settings *current,
                                    const aw_settings *wanted, aw_error *error);
