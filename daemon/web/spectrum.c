#include "daemon/web/spectrum.h"

#include "dsp/fft.h"

enum { BINS = AW_SPECTRUM_BINS, AVERAGED_TRANSFORMS = 200 };

struct aw_spectrum {
    aw_arena *arena;
    aw_fft fft;
    aw_cf *samples, *windowed, *bins;
    float window[BINS];
    double frequency_hz;
    float power[AW_SAMPLE_TAP_KIND_COUNT][BINS];
    int transforms[AW_SAMPLE_TAP_KIND_COUNT];
};

aw_spectrum *aw_spectrum_create(void)
{
    aw_arena *arena = aw_arena_create();
    aw_spectrum *spectrum = arena ? AW_NEW(arena, aw_spectrum, 1) : NULL;
    if (spectrum) {
        *spectrum = (aw_spectrum){.arena = arena,
                                  .fft = aw_fft_plan(arena, BINS),
                                  .samples = AW_NEW(arena, aw_cf, AW_SAMPLE_TAP_SAMPLES),
                                  .windowed = AW_NEW(arena, aw_cf, BINS),
                                  .bins = AW_NEW(arena, aw_cf, BINS)};
        for (int n = 0; n < BINS; n++) /* Hann's, whose mean square is 3/8 */
            spectrum->window[n] = (float)(pow(sin(AW_PI * n / BINS), 2) / sqrt(3.0 / 8) / BINS);
    }
    return arena ? aw_arena_finish(arena, spectrum) : NULL;
}

void aw_spectrum_destroy(aw_spectrum *spectrum)
{
    if (spectrum)
        aw_arena_destroy(spectrum->arena);
}

static void add_transform(aw_spectrum *spectrum, aw_sample_tap_kind kind, const aw_cf *samples)
{
    float energy = 0;
    for (int n = 0; n < BINS; n++) {
        spectrum->windowed[n] = samples[n] * spectrum->window[n];
        energy += aw_power(samples[n]);
    }
    if (!(energy < 1e30F))
        return;
    aw_fft_forward(&spectrum->fft, spectrum->windowed, spectrum->bins);
    const int count = spectrum->transforms[kind] =
        aw_min(spectrum->transforms[kind] + 1, AVERAGED_TRANSFORMS);
    float *power = spectrum->power[kind];
    for (int bin = 0; bin < BINS; bin++)
        power[bin] +=
            (aw_power(spectrum->bins[(bin + BINS / 2) % BINS]) - power[bin]) / (float)count;
}

void aw_spectrum_update(aw_spectrum *spectrum, aw_pipeline *pipeline)
{
    const double frequency_hz = aw_pipeline_frequency_hz(pipeline);
    const bool retuned = !isnan(frequency_hz) && frequency_hz != spectrum->frequency_hz;
    spectrum->frequency_hz = frequency_hz;
    for (aw_sample_tap_kind kind = 0; kind < AW_SAMPLE_TAP_KIND_COUNT; kind++) {
        const size_t count = aw_pipeline_tap(pipeline, kind, spectrum->samples);
        if (retuned) /* and this piece may be of the channel before */
            spectrum->transforms[kind] = 0;
        /* A preamble would draw a comb over the payload's spectrum. */
        const size_t start = kind == AW_SAMPLE_TAP_FRAME ? count / 3 : 0;
        for (size_t first = start; !retuned && first + BINS <= count; first += BINS)
            add_transform(spectrum, kind, spectrum->samples + first);
    }
}

const float *aw_spectrum_power(const aw_spectrum *spectrum, aw_sample_tap_kind kind)
{
    return spectrum->transforms[kind] > 0 ? spectrum->power[kind] : NULL;
}
