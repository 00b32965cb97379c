#include "dsp/sync/resampler.h"

#include <liquid/liquid.h>
#include <stdlib.h>
#include <string.h>

enum { RUN = 2048 }; /* input samples filtered at a time */

static const float STOPBAND_DB = 70;

struct aw_resampler {
    const aw_kernels *kernels;
    aw_filter_bank bank;
    aw_position at;
    aw_position step;
    aw_cf *held; /* the filter's history, then the new run */
    size_t held_count;
};

aw_lowpass aw_channel_lowpass(double input_rate_hz, int channel_width_mhz)
{
    /* The outermost tone of a 20 MHz channel reaches to 1.1 MHz from its edge. */
    const double margin_hz = 1.1e6 * aw_min(channel_width_mhz, 20) / 20;
    const double edge_hz = channel_width_mhz * 1e6 / 2;
    return (aw_lowpass){input_rate_hz, edge_hz - margin_hz, edge_hz + margin_hz};
}

static double bessel_i0(double x)
{
    double sum = 1;
    double term = 1;
    for (int k = 1; term > 1e-9 * sum; k++) {
        term *= x * x / (4.0 * k * k);
        sum += term;
    }
    return sum;
}

/* What liquid_firdes_kaiser() gives, without the second that its Bessel function takes over the
 * tens of thousands of taps in a bank. */
static void design_prototype(float *prototype, size_t count, double cutoff)
{
    const double beta = kaiser_beta_As(STOPBAND_DB);
    const double peak = bessel_i0(beta);
    const double middle = (double)(count - 1) / 2;
    for (size_t i = 0; i < count; i++) {
        const double t = (double)i - middle;
        const double window = bessel_i0(beta * sqrt(1 - t * t / (middle * middle))) / peak;
        prototype[i] = sincf((float)(2 * cutoff * t)) * (float)window;
    }
}

/* Phase p serves fractions from p / phases on, so it is designed for the middle of that range. */
static bool design(const aw_filter_bank *bank, float *taps, double cutoff)
{
    const size_t phases = (size_t)1 << bank->phase_bits;
    const size_t count = bank->length * phases;
    float *prototype = malloc(count * sizeof *prototype);
    if (!prototype)
        return false;
    design_prototype(prototype, count, cutoff / (double)phases);
    for (size_t phase = 0; phase < phases; phase++)
        for (size_t t = 0; t < bank->length; t++, taps += 2)
            taps[0] = taps[1] = prototype[t * phases + phases - 1 - phase] * (float)(2 * cutoff);
    free(prototype);
    return true;
}

aw_resampler *aw_resampler_create(aw_arena *arena, const aw_kernels *kernels, aw_lowpass lowpass)
{
    const double cutoff = (lowpass.pass_hz + lowpass.stop_hz) / 2 / lowpass.input_rate_hz;
    const double transition = (lowpass.stop_hz - lowpass.pass_hz) / lowpass.input_rate_hz;
    const int needed = (int)estimate_req_filter_len((float)transition, STOPBAND_DB);
    aw_filter_bank bank = {
        .length = (size_t)aw_steps(needed, AW_PAD) * AW_PAD,
        /* Rounding to the nearest phase then leaves an error 63 dB down. */
        .phase_bits = (int)ceil(log2(1200 * cutoff) - 0.25),
    };
    aw_resampler *resampler = AW_NEW(arena, aw_resampler, 1);
    float *taps = AW_NEW(arena, float, 2 * bank.length << bank.phase_bits);
    aw_cf *held = AW_NEW(arena, aw_cf, bank.length + RUN);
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
    resampler->at = (aw_position){0};
    resampler->held_count = resampler->bank.length / 2 - 1;
    memset(resampler->held, 0, resampler->held_count * sizeof(aw_cf));
}

size_t aw_resampler_execute(aw_resampler *resampler, const aw_cf *in, size_t count, aw_cf *out)
{
    size_t written = 0;
    for (size_t done = 0; done < count; done += RUN) {
        const size_t run = count - done < RUN ? count - done : RUN;
        memcpy(resampler->held + resampler->held_count, in + done, run * sizeof *in);
        resampler->held_count += run;
        written +=
            resampler->kernels->resample(out + written, resampler->held, resampler->held_count,
                                         &resampler->bank, &resampler->at, resampler->step);
        /* A step is shorter than the filter, so the next position is still among the samples. */
        resampler->held_count -= resampler->at.whole;
        memmove(resampler->held, resampler->held + resampler->at.whole,
                resampler->held_count * sizeof *in);
        resampler->at.whole = 0;
    }
    return written;
}

int aw_resampler_reach(const aw_resampler *resampler)
{
    return (int)resampler->bank.length / 2;
}
