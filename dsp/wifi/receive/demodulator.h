/* Takes a frame of any format from samples to aligned tones, a channel and an equaliser. */
#pragma once

#include "dsp/wifi/receive/reception.h"

/* With `smooth`, noise is taken out of the channel estimate; without, it is plain least squares.
 * An STBC frame comes out with its streams combined, as if it had one. */
void aw_demodulate(aw_reception *frame, bool smooth);

/* After that: where in frame->samples a row's window began, as the row was left turned. */
double aw_window_place(const aw_reception *frame, int row);
