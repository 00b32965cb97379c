/* Turns a diagnosis into the options that cure it. */
#pragma once

#include "dsp/diagnosis/diagnosis.h"
#include "radio/source.h"

/* Says what a diagnosis found wrong with the way that a capture is read, and which flags put it
 * right. They replace those of the same names in `config`, whose corrections the diagnosed samples
 * had already been through. */
void aw_advise_reading(const aw_diagnosis *diagnosis, const aw_source_config *config,
                       double sample_rate_hz, aw_error *advice);
