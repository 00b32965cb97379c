/* A polyphase low-pass filter that changes the sample rate by any ratio, with no delay.
 *
 * liquid-dsp sizes the filter. Its own resamplers are too slow for a wide channel, and droop at
 * the band edge by more than a healthy amplifier distorts. */
#pragma once

#include "dsp/arena.h"
#include "dsp/kernels/kernels.h"

typedef struct {
    double input_rate_hz;
    double pass_hz; /* flat up to here */
    double stop_hz; /* and about 60 dB down from here */
} aw_lowpass;

/* The filter that keeps a Wi-Fi channel's tones and rejects its neighbours'. */
aw_lowpass aw_channel_lowpass(double input_rate_hz, int channel_width_mhz);

typedef struct aw_resampler aw_resampler;

/* One that will take only `whole_steps` is made several times sooner. */
aw_resampler *aw_resampler_create(aw_arena *arena, const aw_kernels *kernels, aw_lowpass lowpass,
                                  bool whole_steps);

/* Starts a stream whose output sample n lies at input sample n · step. */
void aw_resampler_start(aw_resampler *resampler, double step);

/* Out of place. Returns how many samples it wrote, which is at most count / step + 1. */
size_t aw_resampler_execute(aw_resampler *resampler, const aw_cf *in, size_t count, aw_cf *out);
