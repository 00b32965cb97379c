/* Takes narrow interferers, such as Bluetooth, out of a run of samples.
 *
 * An FFT window spreads a strong one over every tone. This filter turns down only the frequencies
 * that stand out from the rest of the spectrum, and finds them anew about every 50 µs. */
#pragma once

#include "dsp/arena.h"
#include "dsp/kernels/kernels.h"

/* Lane samples at each end of a run that come out less clean than the rest. */
enum { AW_NOTCH_EDGE = 64 };

typedef struct aw_notch aw_notch;

/* For samples that are up to `max_lanes` times 20 MHz wide. */
aw_notch *aw_notch_create(aw_arena *arena, const aw_kernels *kernels, int max_lanes);

/* Filters in place. Returns false, and leaves the samples as they are, if nothing stands out. */
bool aw_notch_apply(aw_notch *notch, int lanes, aw_cf *samples, int count);
