#include "dsp/sync/search.h"

#include <string.h>

#include "dsp/sync/timing.h"

enum {
    /* After this many samples Bluetooth is still like itself, but no part of a frame is. */
    NARROW_LAG = 13,
    STRETCH = AW_SEARCH_LOOKAHEAD / 4, /* after the hop. The rest of what follows confirms it */
    CALM_HOPS = 3,
    FILTERED = AW_DETECTOR_HOP + 2 * AW_SEARCH_LOOKBACK,
    RESTING_HOPS = 32,
    /* The long field repeats for 96 samples, so a probe this long in every 64 cannot miss it. */
    PROBE = 32,
    PROBE_AFTER_SHORT_FIELD = 96, /* give or take 32 */
};

/* A long field reaches this from 4 dB of SNR. A guard interval gives a quarter. */
static const float MIN_REPETITION = 0.7F;

/* Bluetooth gives 0.85 on its own, and half that beside a frame as strong. */
static const float NARROW_CORRELATION = 0.27F;

static bool is_narrow(const aw_kernels *kernels, const aw_cf *samples, int count)
{
    const float least = NARROW_CORRELATION * kernels->energy(samples, count);
    return aw_power(kernels->dot(samples, samples - NARROW_LAG, count)) > least * least;
}

/* Looking ahead catches an interferer that starts together with a frame. */
static bool interferer_follows(const aw_kernels *kernels, const aw_cf *hop)
{
    const aw_cf *stretch = hop + AW_DETECTOR_HOP + STRETCH / 2;
    return is_narrow(kernels, stretch, STRETCH) &&
           is_narrow(kernels, stretch + STRETCH, AW_SEARCH_LOOKAHEAD - 3 * STRETCH / 2);
}

/* Runs the second detector, if there is an interferer or has just been one. */
static int detect_filtered(aw_search *search, const aw_kernels *kernels, aw_notch *notch,
                           const aw_cf *hop, aw_detection *found)
{
    aw_cf samples[FILTERED];
    memcpy(samples, hop - AW_SEARCH_LOOKBACK, sizeof samples);
    const bool was_filtering = search->filtering;
    search->filtering = aw_notch_apply(notch, 1, samples, FILTERED);
    search->rest = RESTING_HOPS;
    if (!search->filtering && !was_filtering)
        return 0;
    return aw_detect(&search->filtered, kernels, samples + AW_SEARCH_LOOKBACK, found);
}

static int add_candidates(aw_candidate *candidates, const aw_detection *found, int count,
                          aw_found_by kind)
{
    for (int i = 0; i < count; i++)
        candidates[i] = (aw_candidate){found[i], kind};
    return count;
}

/* How the samples around a probe repeat after a long symbol, or zero if they are no long field. */
static aw_cf probe(const aw_kernels *kernels, const aw_cf *samples, float energy)
{
    const float least = MIN_REPETITION * MIN_REPETITION;
    const aw_cf *before = samples - AW_LTF_SAMPLES;
    if (!(aw_power(kernels->dot(samples, before, PROBE)) > least * energy * energy) ||
        aw_power(aw_repetition(kernels, samples - AW_PERIOD, PROBE, AW_PERIOD)) > least)
        return 0;
    const aw_cf earlier = aw_repetition(kernels, before - PROBE, 2 * PROBE, AW_LTF_SAMPLES);
    const aw_cf later = aw_repetition(kernels, before, 2 * PROBE, AW_LTF_SAMPLES);
    const aw_cf better = aw_power(earlier) > aw_power(later) ? earlier : later;
    return aw_power(better) > least ? better : 0;
}

static int detect_long_fields(const aw_search *search, const aw_kernels *kernels, const aw_cf *hop,
                              aw_candidate *found)
{
    static const int TURNS[AW_CARRIER_GUESSES] = {0, -1, 1, -2}; /* the nearest carrier first */
    const float *energies = aw_hop_energies(&search->detector);
    int count = 0;
    for (int at = PROBE; at < AW_DETECTOR_HOP; at += 2 * PROBE) {
        const float energy = energies[at / AW_PERIOD] + energies[at / AW_PERIOD + 1];
        const aw_cf repeat = probe(kernels, hop + at, energy);
        for (int i = 0; i < AW_CARRIER_GUESSES && repeat != 0; i++) {
            const double turn = cargf(repeat) + copysign(2 * AW_PI, cargf(repeat)) * TURNS[i];
            const aw_cf correlation = aw_phasor(turn * AW_PERIOD / AW_LTF_SAMPLES);
            found[count++] =
                (aw_candidate){{at - PROBE_AFTER_SHORT_FIELD, correlation, 0}, AW_BY_LONG_FIELD};
        }
    }
    return count;
}

/* Whether the last few hops held only the background, or the same frame at the same level. */
static bool is_calm(aw_search *search, bool within_frame)
{
    const aw_detector *detector = &search->detector;
    const bool level = detector->hop_energy < 1.4F * search->last_energy &&
                       search->last_energy < 1.4F * detector->hop_energy;
    search->last_energy = detector->hop_energy;
    const bool calm = detector->is_quiet || (within_frame && level);
    search->calm_hops = calm ? aw_min(search->calm_hops + 1, CALM_HOPS) : 0;
    return search->calm_hops == CALM_HOPS;
}

int aw_search_hop(aw_search *search, const aw_kernels *kernels, aw_notch *notch, const aw_cf *hop,
                  bool within_frame, aw_candidate found[AW_MAX_CANDIDATES])
{
    const aw_detection waiting = search->detector.best;
    aw_detection plain[AW_MAX_DETECTIONS];
    const int plain_count = aw_detect(&search->detector, kernels, hop, plain);
    const bool calm = is_calm(search, within_frame);
    const bool eventful = !calm && !search->detector.is_quiet;
    search->suspicious = search->filtering || (eventful && interferer_follows(kernels, hop));
    search->rest -= search->rest > 0;

    int count = 0;
    if (search->suspicious || (search->detector.has_background && search->rest == 0)) {
        if (!search->filtering) /* it starts with the peak that was being waited on */
            search->filtered = (aw_detector){.best = waiting};
        aw_detection filtered[AW_MAX_DETECTIONS];
        const int filtered_count = detect_filtered(search, kernels, notch, hop, filtered);
        count = add_candidates(found, filtered, filtered_count, AW_BY_FILTERED_FIELD);
    }
    count += add_candidates(found + count, plain, plain_count, AW_BY_SHORT_FIELD);
    return calm ? count : count + detect_long_fields(search, kernels, hop, found + count);
}
