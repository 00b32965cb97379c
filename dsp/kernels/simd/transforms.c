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

    const batch phasor =
        scaled(phasor_of(turns), splat(sqrtf((float)places.tones) / (float)transform->size));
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

static void place_tones(batch *bins, int size, aw_tone_places places, const aw_cf *in,
                        const ptrdiff_t *offsets)
{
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
#pragma GCC unroll 4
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

/* Adds a bin of one phase's spectrum to the sum of the phases before. */
SPECIALISED batch add_bin(const batch *sums, const batch *spectrum, int mirrored, aw_cf delay)
{
    const batch sum = sums[mirrored];
    const batch value = spectrum[mirrored];
    return (batch){sum.re + value.re * crealf(delay) + value.im * cimagf(delay),
                   sum.im + value.im * crealf(delay) - value.re * cimagf(delay)};
}

/* The rows that are being distorted together. */
typedef struct {
    const aw_transform *transform;
    aw_tone_places places;
    aw_envelope_series terms;
    aw_cf *out[AW_MAX_ENVELOPE_TERMS];
    ptrdiff_t offsets[FLOATS];
} job;

static void add_phase(const job *work, int term, int phase)
{
    const aw_transform transform = *work->transform;
    batch *sums = room(&transform, SUMS + term);
    for (int k = 0; k < work->places.tones; k++) {
        const int bin = work->places.bin[k];
        const int mirrored = -bin & (transform.size - 1);
        sums[mirrored] =
            add_bin(sums, room(&transform, SPECTRUM), mirrored, transform.roots[bin * phase]);
    }
}

/* Also takes out the term's copy of the signal, and writes its rows. */
static void add_last_phase(const job *work, int term, unsigned phase)
{
    const aw_transform transform = *work->transform;
    const aw_tone_places places = work->places;
    const floats copied = splat(work->terms.gain[term] * (float)transform.fft.size);
    const floats scale = splat(sqrtf((float)places.tones) / (float)transform.fft.size);
    const batch *sums = room(&transform, SUMS + term);
    aw_cf *out = work->out[term];
    ptrdiff_t offsets[FLOATS];
    memcpy(offsets, work->offsets, sizeof offsets);
    for (int k = 0; k < places.width; k += 2) {
        batch pair[2];
        for (int i = 0; i < 2; i++) {
            const int bin = places.bin[k + i];
            const batch sum = add_bin(sums, room(&transform, SPECTRUM), -bin & (transform.size - 1),
                                      transform.roots[bin * phase]);
            pair[i] =
                product(scaled(minus(sum, scaled(room(&transform, SENT)[bin], copied)), scale),
                        in_every_lane(places.unrotation[k + i]));
        }
        store_pair(out + k, offsets, pair);
    }
}

static void distort_phase(const job *work, int phase)
{
    const aw_transform *transform = work->transform;
    batch *signal = room(transform, SIGNAL);
    floats *envelope = (floats *)room(transform, ENVELOPE);
    if (phase == 0)
        fft(signal, transform, plain_input, room(transform, SENT));
    else
        transform_weighted(signal, transform,
                           (weighted){room(transform, SENT), transform->roots, phase});
    find_envelope(envelope, signal, work->terms.softness, transform->size);
    for (int t = 0; t < work->terms.count; t++) {
        fft(room(transform, phase == 0 ? SUMS + t : SPECTRUM), transform, next_term,
            &(series){signal, envelope});
        if ((phase + 1) * transform->size == transform->fft.size)
            add_last_phase(work, t, phase);
        else if (phase > 0)
            add_phase(work, t, phase);
    }
}

static void distort(aw_cf *const *out, const aw_transform *transform, const aw_tone_places *places,
                    const aw_envelope_series *terms, const aw_cf *in, int count)
{
    job work = {.transform = transform, .places = *places, .terms = *terms};
    memcpy(work.out, out, terms->count * sizeof *out);
    while (count > TOO_FEW) {
        const int done = aw_min(count, FLOATS);
        list_rows(work.offsets, places->width, count);
        place_tones(room(transform, SENT), transform->size, *places, in, work.offsets);
        for (int phase = 0; phase * transform->size < transform->fft.size; phase++)
            distort_phase(&work, phase);
        for (int t = 0; t < terms->count; t++)
            work.out[t] += done * places->width;
        in += done * places->width;
        count -= done;
    }
    aw_distort_c(work.out, transform, places, terms, in, count);
}

void AW_AT_LEVEL(aw_use_transforms)(aw_kernels *kernels)
{
    kernels->analyse = analyse;
    kernels->distort = distort;
}
