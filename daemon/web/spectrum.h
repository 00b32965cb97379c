/* The capture's power spectrum, averaged over a few seconds from short pieces of it. */
#pragma once

#include "daemon/pipeline/pipeline.h"

enum { AW_SPECTRUM_BINS = 256 };

typedef struct aw_spectrum aw_spectrum;

/* These two use FFTW's planner, which is not thread-safe. */
aw_spectrum *aw_spectrum_create(void);
void aw_spectrum_destroy(aw_spectrum *spectrum);

void aw_spectrum_update(aw_spectrum *spectrum, aw_pipeline *pipeline);

/* In each bin from the lowest frequency up, so that the bins add up to the capture's power. NULL
 * before the first piece of that kind. */
const float *aw_spectrum_power(const aw_spectrum *spectrum, aw_sample_tap_kind kind);
