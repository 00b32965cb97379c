/* A run's counts, in words. */
#pragma once

#include "ipc/record/counters.h"
#include "radio/source.h"

/* The closing account of a run. */
void aw_log_summary(const aw_counters *counters, double sample_rate_hz);

/* As in "42%, 8.1 s of signal, 1200 frames". */
void aw_describe_progress(const aw_counters *counters, const aw_source_info *source, char *text,
                          size_t size);
