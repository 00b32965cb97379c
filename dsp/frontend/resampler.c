#include "dsp/frontend/resampler.h"

#include <liquid/liquid.h>
#include <stdlib.h>
#include <string.h>

static const float STOPBAND_DB = 62;

struct aw_resampler {
    const aw_kernels *kernels;
    aw_filter_bank bank;
    aw_position at;
    aw_position step;
    aw_cf *held; /* what the filter still needs, and room for its length of new samples */
    size_t held_count;
};

aw_lowpass aw_channel_lowpass(double input_rate_hz, int channel_width_mhz)
{
    /* In a 20 MHz channel the outermost tones lie 1.25 MHz inside the edge, and a neighbour's as
     * far outside it. A filter that stopped those in full would ring past the guard interval, and
     * gain nothing: the neighbour's own skirts are stronger than what this one lets through. */
    const double unit_hz = 1e6 * aw_min(channel_width_mhz, 20) / 20;
    const double edge_hz = channel_width_mhz * 1e6 / 2;
    const aw_lowpass gentle = {input_rate_hz, edge_hz - 1.3 * unit_hz, edge_hz + 2 * unit_hz};
    /* A capture hardly wider than the channel has no neighbours in it, but its own image is near.
     */
    const double tight_pass_hz = edge_hz - 0.6 * unit_hz;
    if (input_rate_hz - gentle.pass_hz < gentle.stop_hz)
        return (aw_lowpass){input_rate_hz, tight_pass_hz, input_rate_hz - tight_pass_hz};
    return gentle;
}

/* The cubic through the four points around `place`. */
static float interpolate(const float *points, double place)
{
    const float *y = points + (int)place;
    const float x = (float)(place - floor(place));
    return y[0] +
           x * (y[1] - y[-1] / 3 - y[0] / 2 - y[2] / 6 +
                x * ((y[-1] + y[1]) / 2 - y[0] + x * ((y[2] - y[-1]) / 6 + (y[0] - y[1]) / 2)));
}

/* Designing every phase would take a tenth of a second, so most are interpolated. */
static bool design(const aw_filter_bank *bank, float *taps, double cutoff)
{
    const int phases = 1 << bank->phase_bits;
    const int designed = aw_max(phases / 32, 1);
    const int count = (int)bank->length * designed + 1;
    float *padded = calloc(count + 3, sizeof *padded);
    if (!padded)
        return false;
    liquid_firdes_kaiser(count, (float)(cutoff / designed), STOPBAND_DB, 0, padded + 1);
    for (int phase = 0; phase < phases; phase++) {
        for (size_t t = 0; t < bank->length; t++, taps += 2) {
            const double place = ((double)t + 1 - (double)phase / phases) * designed;
            taps[0] = taps[1] = interpolate(padded + 1, place) * (float)(2 * cutoff);
        }
    }
    free(padded);
    return true;
}

aw_resampler *aw_resampler_create(aw_arena *arena, const aw_kernels *kernels, aw_lowpass lowpass,
                                  bool whole_steps)
{
    const double cutoff = (lowpass.pass_hz + lowpass.stop_hz) / 2 / lowpass.input_rate_hz;
    const double transition = (lowpass.stop_hz - lowpass.pass_hz) / lowpass.input_rate_hz;
    const int needed = (int)estimate_req_filter_len((float)transition, STOPBAND_DB);
    aw_filter_bank bank = {
        .length = (size_t)aw_steps(needed, AW_PAD) * AW_PAD,
        /* Rounding to the nearest phase then leaves an error 63 dB down. */
        .phase_bits = whole_steps ? 0 : (int)ceil(log2(1200 * cutoff) - 0.25),
    };
    aw_resampler *resampler = AW_NEW(arena, aw_resampler, 1);
    float *taps = AW_NEW(arena, float, 2 * bank.length << bank.phase_bits);
    aw_cf *held = AW_NEW(arena, aw_cf, 2 * bank.length);
    if (!aw_arena_ok(arena))
        return NULL;
    bank.taps = taps;
    if (!design(&bank, taps, cutoff))
        aw_arena_adopt(arena, NULL, free);
    *resampler = (aw_resampler){.kernels = kernels, .bank = bank, .held = held};
    return resampler;
}

void aw_resampler_start(aw_resampler *resampler, double step)
{
    resampler->step = (aw_position){(size_t)step, (uint64_t)ldexp(step - floor(step), 64)};
    /* Half a phase ahead, so that cutting a fraction short finds the nearest one. */
    resampler->at = (aw_position){0, UINT64_C(1) << (63 - resampler->bank.phase_bits)};
    resampler->held_count = resampler->bank.length / 2 - 1;
    memset(resampler->held, 0, resampler->held_count * sizeof(aw_cf));
}

static size_t filter(aw_resampler *resampler, const aw_cf *in, size_t count, aw_cf *out)
{
    return resampler->kernels->resample(out, in, count, &resampler->bank, &resampler->at,
                                        resampler->step);
}

/* A step is shorter than the filter, so the next position is still among the samples. */
static void hold_the_rest(aw_resampler *resampler, const aw_cf *in, size_t count)
{
    resampler->held_count = count - resampler->at.whole;
    memmove(resampler->held, in + resampler->at.whole, resampler->held_count * sizeof *in);
    resampler->at.whole = 0;
}

/* Only the seam with the samples before is copied. The rest is filtered where it lies. */
size_t aw_resampler_execute(aw_resampler *resampler, const aw_cf *in, size_t count, aw_cf *out)
{
    const size_t old = resampler->held_count;
    const size_t seam = count < resampler->bank.length ? count : resampler->bank.length;
    memcpy(resampler->held + old, in, seam * sizeof *in);
    size_t written = filter(resampler, resampler->held, old + seam, out);
    if (seam == count) {
        hold_the_rest(resampler, resampler->held, old + seam);
        return written;
    }
    resampler->at.whole -= old;
    written += filter(resampler, in, count, out + written);
    hold_the_rest(resampler, in, count);
    return written;
}
