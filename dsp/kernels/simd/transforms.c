#include "dsp/kernels/simd/fft.h"

/* Up to this many symbols are done sooner one at a time. */
enum { TOO_FEW = FLOATS / 4 };

/* One of the transform's arrays of `size` batches. */
static batch *room(const aw_transform *transform, int index)
{
    return (batch *)transform->room + (ptrdiff_t)index * transform->size;
}

/* Values that are each to be multiplied by factor[n · step]. */
typedef struct {
    const batch *values;
    const aw_cf *factor;
    ptrdiff_t step;
} weighted;

SPECIALISED batch weighted_input(const void *source, int n)
{
    const weighted *from = source;
    return product(from->values[n], in_every_lane(from->factor[n * from->step]));
}

static void transform_weighted(batch *out, const aw_transform *transform, weighted from)
{
    fft(out, transform, weighted_input, &from);
}

SPECIALISED batch plain_input(const void *source, int n)
{
    return ((const batch *)source)[n];
}

/* ---- Reading symbols */

static void analyse_batch(aw_cf *out, const aw_transform *transform, aw_tone_places places,
                          const aw_windows *windows)
{
    ptrdiff_t offsets[FLOATS];
    floats turns = {0};
    for (int lane = 0; lane < FLOATS; lane++) {
        offsets[lane] = windows->first[aw_min(lane, windows->count - 1)];
        turns[lane] = windows->turns[aw_min(lane, windows->count - 1)];
    }
    batch *samples = room(transform, 0);
    batch *bins = room(transform, 1);
    const aw_cf *stream = windows->stream;
    for (int n = 0, size = transform->size; n < size; n += 2)
 load_pair(samples + n, stream + n, offsets);
    transform_weighted(bins, transform, (weighted){samples, windows->oscillator, 1});

    const batch phasor = scaled(phasor_of(turns),
                                splat(sqrtf((float)places.tones) / (float)transform->size));
    list_rows(offsets, places.width, windows->count);
    for (int k = 0; k < places.width; k += 2) {
        batch pair[2];
        for (int i = 0; i < 2; i++)
            pair[i] = product(bins[places.bin[k + i]],
                              product(phasor, in_every_lane(places.unrotation[k + i])));
        store_pair(out + k, offsets, pair);
    }
}

static void analyse(aw_cf *out, const aw_transform *transform, const aw_tone_places *places,
                    const aw_windows *windows)
{
    aw_windows rest = *windows;
    while (rest.count > TOO_FEW) {
        analyse_batch(out, transform, *places, &rest);
        const int done = aw_min(rest.count, FLOATS);
        out += done * places->width;
        rest.first += done;
        rest.turns += done;
        rest.count -= done;
    }
    aw_analyse_c(out, transform, places, &rest);
}

/* ---- Distorting symbols
 *
 * The oversampled signal is made one phase at a time, each by a transform of the plain size, which
 * skips the empty bins. Both ways take a forward transform: the first one runs time backwards,
 * which an amplifier without memory cannot tell, and the second one mirrors the bins. */

enum { SENT, SIGNAL, ENVELOPE, SPECTRUM, SUMS };
_Static_assert(SUMS + AW_MAX_ENVELOPE_TERMS <= AW_TRANSFORM_ARRAYS, "each has its room");

static void place_tones(batch *bins, int size, aw_tone_places places, const aw_cf *in, int count)
{
    ptrdiff_t offsets[FLOATS];
    list_rows(offsets, places.width, count);
    const float scale = 1 / sqrtf((float)places.tones);
    memset(bins, 0, size * sizeof *bins);
    for (int k = 0; k < places.tones; k += 2) {
        batch pair[2];
        load_pair(pair, in + k, offsets);
        for (int i = 0; i < 2 && k + i < places.tones; i++)
            bins[places.bin[k + i]] =
                product(pair[i], in_every_lane(conjf(places.unrotation[k + i]) * scale));
    }
}

static void find_envelope(floats *envelope, const batch *signal, float softness, int size)
{
    for (int n = 0; n < size; n++) {
        envelope[n] = power_of(signal[n]);
        if (softness != 0)
            envelope[n] /= 1.0F + envelope[n] * softness;
    }
}

/* Each reading takes a sample to the series' next term. */
typedef struct {
    batch *term;
    const floats *envelope;
} series;

SPECIALISED batch next_term(const void *source, int n)
{
    const series *from = source;
    from->term[n] = scaled(from->term[n], from->envelope[n]);
    return from->term[n];
}

static void add_phase(batch *sums, const batch *spectrum, const aw_transform *transform,
                      aw_tone_places places, int phase)
{
    const int mask = transform->size - 1;
    const aw_cf *roots = transform->roots;
    for (int k = 0; k < places.width; k++) {
        const batch root = in_every_lane(roots[places.bin[k] * phase]);
        const batch value = spectrum[-places.bin[k] & mask];
        sums[k] = (batch){sums[k].re + value.re * root.re + value.im * root.im,
                          sums[k].im + value.im * root.re - value.re * root.im};
    }
}

/* The phase with no delay, less the term's copy of the signal. */
static void start_sums(batch *sums, const aw_transform *transform, aw_tone_places places,
                       float gain)
{
    const int mask = transform->size - 1;
    const floats copied = splat(gain * (float)transform->fft.size);
    const batch *spectrum = room(transform, SPECTRUM);
    const batch *sent = room(transform, SENT);
    for (int k = 0; k < places.width; k++)
        sums[k] = minus(spectrum[-places.bin[k] & mask], scaled(sent[places.bin[k]], copied));
}

static void store_sums(aw_cf *out, const batch *sums, aw_tone_places places, float scale, int count)
{
    ptrdiff_t offsets[FLOATS];
    list_rows(offsets, places.width, count);
    for (int k = 0; k < places.width; k += 2) {
        batch pair[2];
        for (int i = 0; i < 2; i++)
            pair[i] = product(sums[k + i], in_every_lane(places.unrotation[k + i] * scale));
        store_pair(out + k, offsets, pair);
    }
}

static void distort_phase(const aw_transform *transform, aw_tone_places places,
                          const aw_envelope_series *terms, int phase)
{
    batch *signal = room(transform, SIGNAL);
    floats *envelope = (floats *)room(transform, ENVELOPE);
    batch *spectrum = room(transform, SPECTRUM);
    if (phase == 0)
        fft(signal, transform, plain_input, room(transform, SENT));
    else
        transform_weighted(signal, transform, (weighted){room(transform, SENT), transform->roots, phase});
    find_envelope(envelope, signal, terms->softness, transform->size);
    for (int t = 0; t < terms->count; t++) {
        fft(spectrum, transform, next_term, &(series){signal, envelope});
        if (phase == 0)
            start_sums(room(transform, SUMS + t), transform, places, terms->gain[t]);
        else
            add_phase(room(transform, SUMS + t), spectrum, transform, places, phase);
    }
}

static void distort(aw_cf *const *out, const aw_transform *transform, const aw_tone_places *places,
                    const aw_envelope_series *terms, const aw_cf *in, int count)
{
    const float scale = sqrtf((float)places->tones) / (float)transform->fft.size;
    aw_cf *rest[AW_MAX_ENVELOPE_TERMS];
    memcpy(rest, out, terms->count * sizeof *out);
    while (count > TOO_FEW) {
        const int done = aw_min(count, FLOATS);
        place_tones(room(transform, SENT), transform->size, *places, in, count);
        for (int phase = 0; phase * transform->size < transform->fft.size; phase++)
            distort_phase(transform, *places, terms, phase);
        for (int t = 0; t < terms->count; t++) {
            store_sums(rest[t], room(transform, SUMS + t), *places, scale, count);
            rest[t] += done * places->width;
        }
        in += done * places->width;
        count -= done;
    }
    aw_distort_c(rest, transform, places, terms, in, count);
}

void AW_AT_LEVEL(aw_use_transforms)(aw_kernels *kernels)
{
    kernels->analyse = analyse;
    kernels->distort = distort;
}
