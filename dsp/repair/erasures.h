/* Finds samples that hold nothing of the signal: runs of one value, where a driver filled in for
 * what it lost, and sparks. */
#pragma once

#include "dsp/kernels/kernels.h"

/* Sets those samples to zero, and erased[n] to whether sample n is one. The samples are `lanes`
 * times 20 MHz wide. Returns whether there are any. */
bool aw_find_erasures(const aw_kernels *kernels, int lanes, aw_cf *samples, int count,
                      bool *erased);
