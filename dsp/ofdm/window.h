/* Reads symbols out of a stream whose carrier is off. */
#pragma once

#include "dsp/ofdm/modem.h"

typedef struct aw_window aw_window;

aw_window *aw_window_create(aw_arena *arena, const aw_kernels *kernels, int max_fft_size);

/* Takes the stream to read, and its carrier offset in radians a sample. */
void aw_window_tune(aw_window *window, const aw_cf *stream, double carrier, int fft_size);

/* Fills up to AW_FFT_BATCH rows, row m with the tones of the `fft_size` samples from first[m] on.
 */
void aw_window_read(aw_window *window, const int *first, const aw_symbols *symbols);
