/* Takes a carrier that moves within a frame out of its samples. Turning each symbol by its own
 * phase is not enough then, since the tones also leak into one another. */
#pragma once

#include "dsp/wifi/receive/reception.h"

/* Takes a demodulated frame. If that leak accounts for much of its error, points it to a corrected
 * copy of its samples in `room`, which holds aw_max_burst_samples(), and returns true. The frame is
 * then to be demodulated again. */
bool aw_remove_carrier_drift(aw_reception *frame, aw_cf *room);
