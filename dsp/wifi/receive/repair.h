/* Mends a copy of a frame's samples: dropouts and sparks, narrow interferers, and steps of gain. */
#pragma once

#include "dsp/ofdm/missing.h"
#include "dsp/wifi/receive/reception.h"

typedef struct aw_repair aw_repair;

aw_repair *aw_repair_create(aw_arena *arena, const aw_kernels *kernels, int max_width_mhz);

/* Points the frame at the mended copy, which lasts until the next call. */
void aw_repair_samples(aw_repair *repair, aw_reception *frame);

/* After demodulating that copy: the samples that a row of frame->received still lacks. None are
 * listed if there are too many to restore. */
aw_missing aw_repair_missing(const aw_repair *repair, const aw_reception *frame, int row);
