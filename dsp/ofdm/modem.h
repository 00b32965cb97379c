/* Takes symbols between their tones and the time domain, for any plan.
 *
 * Tones of unit power make samples of unit power. The samples lie half the FFT's bandwidth above
 * their true frequency, which keeps the tones in the same bins however much they are oversampled.
 * A memoryless amplifier cannot tell; anything else multiplies by aw_modem_shift(). */
#pragma once

#include "dsp/arena.h"
#include "dsp/ofdm/plan.h"

enum { AW_MAX_OVERSAMPLING = 8 };

typedef struct aw_modem aw_modem;

aw_modem *aw_modem_create(aw_arena *arena, const aw_kernels *kernels, int max_fft_size,
                          int oversampling);

/* Samples in one symbol, without a guard interval. */
int aw_modem_samples(const aw_modem *modem, const aw_tone_plan *plan);

/* The frequency of the shift, in radians a sample. */
double aw_modem_shift(const aw_modem *modem);

/* One symbol, whose samples lie on a 64-byte boundary. */
void aw_modem_to_time(aw_modem *modem, const aw_tone_plan *plan, const aw_cf *row, aw_cf *samples);
void aw_modem_to_tones(aw_modem *modem, const aw_tone_plan *plan, const aw_cf *samples, aw_cf *row);

/* Many symbols out of a stream, for a modem that does not oversample. */
void aw_modem_analyse(aw_modem *modem, const aw_tone_plan *plan, const aw_windows *windows,
                      aw_cf *rows);

/* Many symbols there and back, through each term of a series. Term t's rows start at terms[t]. */
void aw_modem_distort(aw_modem *modem, const aw_envelope_series *series, const aw_symbols *sent,
                      aw_cf *const *terms);
