/* What the counts and levels of a run mean to the person running it. */
#pragma once

#include "dsp/diagnosis/diagnosis.h"
#include "ipc/counters.h"
#include "radio/source.h"

typedef struct {
    const char *key; /* "raise" or "lower"; NULL if the gain is fine */
    const char *text;
} aw_gain_advice;

/* `counters` cover the time in which `levels` were measured. */
aw_gain_advice aw_advise_gain(const aw_levels *levels, const aw_counters *counters);

/* Says what a diagnosis found wrong with the way that a capture is read, and which flags put it
 * right. They replace those of the same names in `config`, whose corrections the diagnosed samples
 * had already been through. */
void aw_advise_reading(const aw_diagnosis *diagnosis, const aw_source_config *config,
                       double sample_rate_hz, aw_error *advice);

/* The closing account of a run. */
void aw_log_summary(const aw_counters *counters, double sample_rate_hz);

/* As in "42%, 8.1 s of signal, 1200 frames". */
void aw_describe_progress(const aw_counters *counters, const aw_source_info *source, char *text,
                          size_t size);
