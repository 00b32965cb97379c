/* A source together with the pipeline that reads it. */
#pragma once

#include "daemon/settings.h"

/* Starts as zeros. */
typedef struct {
    aw_source *source;
    aw_pipeline *pipeline;
} aw_intake;

/* On failure nothing is left open. */
bool aw_intake_open(aw_intake *intake, const aw_settings *settings, aw_error *error);
void aw_intake_close(aw_intake *intake);

/* Whether an intake made from one would serve the other. */
bool aw_intake_serves(aw_settings a, aw_settings b);

typedef enum {
    AW_REPLACED,
    AW_RESTORED, /* `wanted` is unusable, so there is a new pipeline for `current` */
    AW_INTAKE_LOST,
} aw_replacement;

/* Replaces an intake whose pipeline is not running. The source stays open, and a recording keeps
 * its place, wherever that is possible. This takes as long as opening a radio does. */
aw_replacement aw_intake_replace(aw_intake *intake, const aw_settings *current,
                                 const aw_settings *wanted, aw_error *error);
