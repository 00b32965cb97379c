/* Tells clipping in the receiver apart from compression in the transmitter. */
#pragma once

#include "dsp/kernels/kernels.h"

/* The share of a capture's samples, as the radio delivered them, whose I or Q sits on a rail.
 * A rail is full scale (1.0), or any other level at which the largest values pile up. */
float aw_clipped_share(const aw_kernels *kernels, const aw_cf *capture, size_t count);
