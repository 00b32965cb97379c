#include "dsp/kernels/families.h"

/* One of the transform's arrays of fft.size values. */
static aw_cf *room(const aw_transform *transform, int index)
{
    return transform->room + (ptrdiff_t)index * transform->fft.size;
}

static void to_tones(aw_cf *restrict row, const aw_transform *transform,
                     const aw_tone_places *places, const aw_cf *samples, aw_cf scale)
{
    aw_cf *bins = room(transform, 0);
    aw_fft_forward(&transform->fft, samples, bins);
    scale *= sqrtf((float)places->tones) / (float)transform->fft.size;
    for (int k = 0; k < places->width; k++)
        row[k] = bins[places->bin[k]];
    for (int k = 0; k < places->width; k++)
        row[k] *= places->unrotation[k] * scale;
}

void aw_analyse_c(aw_cf *out, const aw_transform *transform, const aw_tone_places *places,
                  const aw_windows *windows)
{
    aw_cf *samples = room(transform, 1);
    for (int m = 0; m < windows->count; m++, out += places->width) {
        const aw_cf *window = windows->stream + windows->first[m];
        for (int n = 0; n < transform->size; n++)
            samples[n] = window[n] * windows->oscillator[n];
        to_tones(out, transform, places, samples, aw_phasor(2 * AW_PI * windows->turns[m]));
    }
}

static void to_time(aw_cf *samples, const aw_transform *transform, const aw_tone_places *places,
                    const aw_cf *row)
{
    aw_cf *bins = memset(room(transform, 0), 0, transform->fft.size * sizeof *bins);
    const float scale = 1 / sqrtf((float)places->tones);
    for (int k = 0; k < places->tones; k++)
        bins[places->bin[k]] = row[k] * conjf(places->unrotation[k]) * scale;
    aw_fft_backward(&transform->fft, bins, samples);
}

void aw_distort_c(aw_cf *const *out, const aw_transform *transform, const aw_tone_places *places,
                  const aw_envelope_series *terms, const aw_cf *in, int count)
{
    aw_cf *term = room(transform, 1);
    float *envelope = (float *)room(transform, 2);
    const int samples = transform->fft.size;
    const float softness = terms->softness;
    for (ptrdiff_t at = 0; at < count * places->width; at += places->width) {
        to_time(term, transform, places, in + at);
        for (int n = 0; n < samples; n++)
            envelope[n] = aw_power(term[n]) / (1 + aw_power(term[n]) * softness);
        for (int t = 0; t < terms->count; t++) {
            for (int n = 0; n < samples; n++)
                term[n] *= envelope[n];
            to_tones(out[t] + at, transform, places, term, 1);
            for (int k = 0; k < places->tones; k++)
                out[t][at + k] -= terms->gain[t] * in[at + k];
        }
    }
}

void aw_use_transforms_c(aw_kernels *kernels)
{
    kernels->analyse = aw_analyse_c;
    kernels->distort = aw_distort_c;
}
