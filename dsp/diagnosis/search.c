/* Short training fields show which channels and rates are worth a look, and where a few frames
 * start. Only those starts are then tried with each delay, swap and centre. */
#include "dsp/diagnosis/search.h"

#include <stdlib.h>

#include "dsp/diagnosis/placement.h"
#include "dsp/diagnosis/short_training.h"
#include "dsp/wifi/format/numerology.h"

/* Rates that radios and instruments commonly record at. */
static const double RATES_MHZ[] = {20, 22,    23.04, 24,  25,  28,  30,     30.72, 32,  40,  50, 56,
                                   60, 61.44, 80,    100, 112, 120, 122.88, 125,   160, 200, 250};
static const int TURNS[] = {2, 3, 4, 6, AW_MAX_TURNS};

enum {
    LISTED_RATES = sizeof RATES_MHZ / sizeof *RATES_MHZ,
    RATES_TRIED = 3,
    MAX_Q_DELAY = 16,
    MAX_JUDGED = 32,
    /* In lane samples: what is taken before a field, and in all, with a dozen data symbols. */
    PROBE_LEAD = 128,
    PROBE_LENGTH = 2048,
    TURNS_LENGTH = 768, /* enough to tell whether channels take turns */
};

/* Merit is the best frame's EVM, in decibels below its signal, with these added or taken away. */
static const float CORRECTION_COST = 1;
static const float DELAY_COST = 2;      /* there are many to choose from, so luck counts for more */
static const float LATER_PICK_COST = 3; /* the first channel, unless another is plainly better */
static const float RATE_COST = 2;
static const float UNSEEN_TURNS_COST = 8; /* every other sample of one channel decodes too */
static const float DOUBLE_WIDTH_WORTH = 3;
static const float EACH_FRAME_WORTH = 0.5F;
static const float UNSUPPORTED_MERIT = 8; /* such a frame has no EVM, but its header was read */
static const float LIKELY_MERIT = 7;
static const float CONVINCING_MERIT = 10;
static const float AMPLE_MERIT = 26;

static const float CLEAR_SCORE = 0.7F; /* of a short training field */

/* One interleaved channel at one rate, and the frames that seem to start in it. */
typedef struct {
    aw_hypothesis base;
    aw_short_fields fields;
    float cost;
} view;

typedef struct {
    aw_hypothesis hypothesis;
    float merit;
    view from;
} candidate;

struct aw_search {
    aw_verifier *verifier;
    aw_field_finder *finder;
    aw_cf *corrected;

    aw_deinterleaver *channels;
    aw_hypothesis given;
    candidate best;
    candidate best_in_step;
    view clearest;                    /* of the views being tried */
    aw_hypothesis judged[MAX_JUDGED]; /* lately, since several frames suggest the same */
    int judged_count;
};

aw_search *aw_search_create(aw_arena *arena, const aw_kernels *kernels, aw_verifier *verifier,
                            size_t max_samples)
{
    aw_search *search = AW_NEW(arena, aw_search, 1);
    if (search)
        *search = (aw_search){.verifier = verifier,
                              .finder = aw_field_finder_create(arena, kernels, max_samples),
                              .corrected = AW_NEW(arena, aw_cf, max_samples)};
    return search;
}

/* `length` lane samples or as many as there are, from `lead` before one of the view's fields. */
static aw_stretch probe(aw_search *search, const view *from, int field, int lead, int length)
{
    const aw_stretch channel = aw_deinterleave(search->channels, &from->base);
    const double oversampling = aw_oversampling(&from->base);
    const size_t first = (size_t)fmax((double)from->fields.starts[field] - lead * oversampling, 0);
    return (aw_stretch){channel.samples + first,
                        (size_t)fmin(length * oversampling, (double)(channel.count - first))};
}

static float merit_of(const aw_frame_figures *frame)
{
    if (frame->header.support == AW_UNSUPPORTED_BAD_HEADER)
        return 0;
    if (frame->header.support != AW_SUPPORTED)
        return UNSUPPORTED_MERIT;
    /* Beyond 40 dB, differences are those of filters and rounding. */
    const float clarity = fminf(fmaxf(-frame->evm_db, 0), 40);
    const float doublings = log2f((float)aw_lanes_of(frame->header.mode.width_mhz));
    return clarity + fminf(DOUBLE_WIDTH_WORTH * doublings, clarity);
}

static float cost_of(const aw_hypothesis *hypothesis, const aw_hypothesis *base)
{
    const int corrections = hypothesis->swapped + (hypothesis->offset_hz != base->offset_hz) +
                            (hypothesis->width_mhz != base->width_mhz);
    return CORRECTION_COST * (float)corrections + (hypothesis->q_delay != 0 ? DELAY_COST : 0);
}

static bool is_new(aw_search *search, const aw_hypothesis *hypothesis)
{
    for (int i = 0; i < aw_min(search->judged_count, MAX_JUDGED); i++)
        if (aw_hypotheses_equal(hypothesis, &search->judged[i]))
            return false;
    search->judged[search->judged_count++ % MAX_JUDGED] = *hypothesis;
    return true;
}

static void judge(aw_search *search, const view *from, const aw_hypothesis *hypothesis)
{
    if (!is_new(search, hypothesis))
        return;
    float best = -INFINITY;
    float merit = -from->cost - cost_of(hypothesis, &from->base);
    for (int field = 0; field < from->fields.count; field++) {
        const aw_frames_found found =
            aw_verify(search->verifier, hypothesis,
                      probe(search, from, field, PROBE_LEAD, PROBE_LENGTH), AW_VERIFY_PILOTS);
        for (int i = 0; i < found.count; i++)
            best = fmaxf(best, merit_of(&found.frames[i]));
        merit += found.count > 0 ? EACH_FRAME_WORTH : 0;
    }
    const candidate judged = {*hypothesis, merit + best, *from};
    if (judged.merit > search->best.merit)
        search->best = judged;
    if (judged.merit > search->best_in_step.merit && hypothesis->q_delay == 0)
        search->best_in_step = judged;
}

/* Judges the channels that could hold a frame of which `lane` saw a part. */
static void judge_channels(aw_search *search, const view *from, const aw_hypothesis *lane,
                           const aw_frame_figures *frame)
{
    const int frame_mhz = frame->header.mode.width_mhz;
    const bool fits = frame_mhz * 1e6 <= lane->sample_rate_hz * 1.001;
    aw_hypothesis channel = *lane;
    channel.offset_hz = from->base.offset_hz;
    channel.width_mhz = aw_max(from->base.width_mhz, fits ? frame_mhz : 0);
    double offsets_hz[AW_MAX_PLACEMENTS];
    const int count = aw_place_channel(&channel, frame->centre_hz, frame_mhz, offsets_hz);
    /* Wide channels are slow to judge, and a delay does not change which lane is which. */
    const candidate *best = &search->best;
    int known = -1;
    for (int i = 0; i < count && channel.q_delay != 0 && best->merit > LIKELY_MERIT; i++)
        known = offsets_hz[i] == best->hypothesis.offset_hz ? i : known;
    for (int i = 0; i < count; i++) {
        channel.offset_hz = offsets_hz[i];
        if (known < 0 || known == i)
            judge(search, from, &channel);
    }
}

/* A lane cannot tell that its legacy frame is duplicated across a wider channel. */
static void judge_duplicates(aw_search *search, const view *from, const aw_hypothesis *lane,
                             aw_stretch preamble)
{
    aw_hypothesis wide = *lane;
    wide.offset_hz = from->base.offset_hz;
    for (wide.width_mhz = 2 * from->base.width_mhz; wide.width_mhz >= 40; wide.width_mhz *= 2) {
        if (!aw_width_is_valid(wide.width_mhz) || wide.width_mhz * 1e6 > wide.sample_rate_hz)
            return;
        const aw_frames_found found =
            aw_verify(search->verifier, &wide, preamble, AW_VERIFY_HEADERS);
        if (found.count > 0 && found.frames->header.mode.width_mhz == wide.width_mhz)
            judge(search, from, &wide);
    }
}

static void try_centres(aw_search *search, const view *from, int field, int q_delay)
{
    aw_hypothesis lane = from->base;
    lane.width_mhz = aw_lane_mhz(&lane);
    lane.q_delay = q_delay;
    const aw_stretch training = probe(search, from, field, 0, PROBE_LEAD * 2);
    aw_correct_parts(&lane, training, search->corrected);
    double centres[AW_MAX_CENTRES];
    aw_find_centres(search->finder, (aw_stretch){search->corrected, training.count},
                    aw_oversampling(&lane), centres);

    const aw_stretch preamble = probe(search, from, field, PROBE_LEAD, PROBE_LENGTH / 2);
    for (int i = 0; i < 2 * AW_MAX_CENTRES; i++) {
        lane.swapped = i % 2; /* which mirrors the spectrum */
        lane.offset_hz = (lane.swapped ? -1 : 1) * centres[i / 2] * lane.sample_rate_hz;
        const aw_frames_found found =
            aw_verify(search->verifier, &lane, preamble, AW_VERIFY_HEADERS);
        if (found.count > 0)
            judge_channels(search, from, &lane, found.frames);
        if (found.count > 0 && q_delay == 0 && found.frames->header.mode.format == AW_FORMAT_LEGACY)
            judge_duplicates(search, from, &lane, preamble);
    }
}

static void try_view(aw_search *search, const view *from)
{
    for (int field = 0; field < from->fields.count; field++)
        try_centres(search, from, field, 0);
}

static void try_delays(aw_search *search, const view *from)
{
    const candidate *best = &search->best;
    if (best->merit > AMPLE_MERIT && !aw_hypotheses_equal(&best->hypothesis, &search->given))
        return;
    /* A second field is needed only if the clearest is not a frame's. */
    for (int field = 0; field < aw_min(from->fields.count, 2); field++) {
        for (int delay = 1; delay <= MAX_Q_DELAY; delay++) {
            try_centres(search, from, field, delay);
            try_centres(search, from, field, -delay);
        }
        if (best->merit > CONVINCING_MERIT)
            return;
    }
}

/* A late Q adds a mirror image, whose repetition can cancel the field's. So where `most_delay`
 * allows, the fields are those of the delay that shows them best. */
static view view_of(aw_search *search, aw_hypothesis base, int most_delay, float cost)
{
    view best = {.base = base, .cost = cost};
    if (aw_oversampling(&base) > AW_MAX_OVERSAMPLING)
        return best;
    const aw_stretch channel = aw_deinterleave(search->channels, &base);
    for (int i = 0; i <= 2 * most_delay && best.fields.score < CLEAR_SCORE; i++) {
        base.q_delay = i % 2 ? (i + 1) / 2 : -i / 2;
        aw_correct_parts(&base, channel, search->corrected);
        const aw_short_fields fields = aw_find_short_fields(
            search->finder, (aw_stretch){search->corrected, channel.count}, aw_oversampling(&base));
        if (fields.score > best.fields.score)
            best.fields = fields;
    }
    return best;
}

static void try_other_view(aw_search *search, const view *other)
{
    if (other->fields.score > search->clearest.fields.score)
        search->clearest = *other;
    try_view(search, other);
}

static bool shows_turns(const aw_search *search, const view *from)
{
    const aw_stretch capture = aw_deinterleaver_capture(search->channels);
    const int turns = from->base.interleaved;
    const size_t piece = (size_t)(TURNS_LENGTH * aw_oversampling(&from->base)) * turns;
    for (int field = 0; field < from->fields.count; field++) {
        /* Frames in two channels may overlap, but one of them starts or ends first. */
        const size_t start = from->fields.starts[field] * turns;
        size_t first = start > piece / 2 ? start - piece / 2 / turns * turns : 0;
        for (int i = 0; i < 4 && first + piece <= capture.count; i++, first += piece)
            if (aw_looks_interleaved((aw_stretch){capture.samples + first, piece}, turns))
                return true;
    }
    return false;
}

static void try_interleaved(aw_search *search, int turns, int pick)
{
    aw_hypothesis base = search->given;
    base.interleaved = turns;
    base.pick = pick;
    view other = view_of(search, base, 1, pick > 0 ? LATER_PICK_COST : CORRECTION_COST);
    if (!shows_turns(search, &other))
        other.cost += UNSEEN_TURNS_COST;
    try_other_view(search, &other);
}

/* A channel of 10 or 5 MHz looks like one of 20 at twice or four times the rate. */
static view view_at_rate(aw_search *search, double sample_rate_hz)
{
    const aw_hypothesis *given = &search->given;
    aw_hypothesis base = *given;
    base.sample_rate_hz = sample_rate_hz;
    if (given->width_mhz < 20 || given->width_mhz * 1e6 > sample_rate_hz)
        base.width_mhz = 20;
    if (fabs(given->offset_hz) > sample_rate_hz / 2)
        base.offset_hz = 0;
    if (sample_rate_hz < 20e6 || aw_hypotheses_equal(&base, given))
        return (view){.base = base};
    return view_of(search, base, 0, RATE_COST);
}

static int clearest_first(const void *a, const void *b)
{
    const float left = ((const view *)a)->fields.score, right = ((const view *)b)->fields.score;
    return (left < right) - (left > right);
}

static void try_rates(aw_search *search)
{
    view views[LISTED_RATES + 3];
    int count = 0;
    for (; count < LISTED_RATES; count++)
        views[count] = view_at_rate(search, rint(RATES_MHZ[count] * 1e6));
    for (int factor = 1; factor <= 4; factor *= 2) {
        const double sample_rate_hz = factor * search->given.sample_rate_hz;
        bool listed = false;
        for (int i = 0; i < LISTED_RATES; i++)
            listed = listed || views[i].base.sample_rate_hz == sample_rate_hz;
        if (!listed)
            views[count++] = view_at_rate(search, sample_rate_hz);
    }
    qsort(views, count, sizeof *views, clearest_first);
    for (int i = 0; i < RATES_TRIED; i++)
        try_other_view(search, &views[i]);
}

static void try_turns(aw_search *search)
{
    for (size_t i = 0; i < sizeof TURNS / sizeof *TURNS; i++)
        for (int pick = 0; pick < TURNS[i]; pick++)
            try_interleaved(search, TURNS[i], pick);
}

/* Tries some other views, and then delays in the one that gave most or else looked best. */
static void try_other_views(aw_search *search, void (*try_all)(aw_search *))
{
    const float before = search->best.merit;
    search->clearest.fields = (aw_short_fields){0};
    try_all(search);
    const bool gave = search->best.merit > fmaxf(before, 0);
    const view likeliest = gave ? search->best.from : search->clearest;
    try_delays(search, &likeliest);
}

aw_candidates aw_search_run(aw_search *search, aw_deinterleaver *channels,
                            const aw_hypothesis *given)
{
    search->channels = channels;
    search->given = *given;
    search->judged_count = 0;
    search->clearest = (view){.base = *given};
    const view plain = view_of(search, *given, MAX_Q_DELAY, 0);
    search->best = search->best_in_step = (candidate){*given, -INFINITY, plain};

    judge(search, &plain, given);
    try_view(search, &plain);
    try_delays(search, &plain);
    if (search->best.merit < CONVINCING_MERIT) {
        try_other_views(search, try_turns);
        /* Interleaved channels may decode at a multiple of their rate, but that is not the cause.
         */
        const view *best = &search->best.from;
        if (best->base.interleaved == 1 || best->cost >= UNSEEN_TURNS_COST ||
            search->best.merit < 0)
            try_other_views(search, try_rates);
    }
    return (aw_candidates){search->best.hypothesis, search->best_in_step.hypothesis};
}
