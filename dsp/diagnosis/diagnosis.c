#include "dsp/diagnosis/diagnosis.h"

#include "dsp/diagnosis/dsss.h"
#include "dsp/diagnosis/search.h"

/* What a correction must gain over frames that are there without it. Luck gains less. */
static const double LEAST_GAIN_DB = 2;

/* Frames that still fail show a late Q only if they stand this far above their error. */
static const double CLEAR_EVM_DB = -10;

struct aw_diagnoser {
    aw_arena *arena;
    aw_kernels kernels;
    aw_frontend_config config;
    aw_hypothesis given;
    aw_deinterleaver *channels;
    aw_verifier *verifier;
    aw_search *search;
};

aw_diagnoser *aw_diagnoser_create(const aw_frontend_config *config)
{
    if (aw_frontend_problem(config))
        return NULL;
    aw_arena *arena = aw_arena_create();
    aw_diagnoser *self = AW_NEW(arena, aw_diagnoser, 1);
    if (self) {
        self->arena = arena;
        self->kernels = aw_kernels_for(config->cpu);
        self->config = *config;
        self->given = (aw_hypothesis){.interleaved = 1,
                                      .sample_rate_hz = config->sample_rate_hz,
                                      .offset_hz = config->offset_hz,
                                      .width_mhz = config->channel_width_mhz};
        const size_t most = AW_DIAGNOSIS_MAX_SAMPLES;
        self->channels = aw_deinterleaver_create(arena, config, most);
        self->verifier = aw_verifier_create(arena, &self->kernels, config->cpu, most);
        self->search = aw_search_create(arena, &self->kernels, self->verifier, most);
    }
    return aw_arena_finish(arena, self);
}

void aw_diagnoser_destroy(aw_diagnoser *diagnoser)
{
    if (diagnoser)
        aw_arena_destroy(diagnoser->arena);
}

static void start(aw_diagnoser *self, const aw_cf *capture, size_t count)
{
    const size_t most = AW_DIAGNOSIS_MAX_SAMPLES;
    aw_deinterleaver_start(self->channels, (aw_stretch){capture, count < most ? count : most});
}

static aw_frames_found verify(aw_diagnoser *self, const aw_hypothesis *way, aw_verify_depth depth)
{
    return aw_verify(self->verifier, way, aw_deinterleave(self->channels, way), depth);
}

bool aw_finds_preambles(aw_diagnoser *diagnoser, const aw_cf *capture, size_t count)
{
    start(diagnoser, capture, count);
    return verify(diagnoser, &diagnoser->given, AW_VERIFY_HEADERS).count > 0;
}

static aw_finding foremost_difference(const aw_hypothesis *way, const aw_hypothesis *given)
{
    if (way->interleaved > 1)
        return AW_FOUND_INTERLEAVED;
    if (way->sample_rate_hz != given->sample_rate_hz)
        return AW_FOUND_OTHER_RATE;
    if (way->width_mhz != given->width_mhz)
        return AW_FOUND_WIDER;
    if (way->offset_hz != given->offset_hz)
        return AW_FOUND_OFF_CENTRE;
    if (way->swapped)
        return AW_FOUND_SWAPPED;
    return way->q_delay != 0 ? AW_FOUND_LATE_PART : AW_FOUND_FRAMES;
}

static aw_frames_state state_of(const aw_frame_figures *frame)
{
    if (frame->header.support != AW_SUPPORTED || isnan(frame->snr_db))
        return AW_FRAMES_UNJUDGED;
    if (frame->decoded)
        return frame->rescued ? AW_FRAMES_RESCUED : AW_FRAMES_DECODED;
    if (frame->fits)
        return frame->cut ? AW_FRAMES_CUT : AW_FRAMES_CLEAN;
    return frame->snr_db < frame->need_db + AW_FADING_MARGIN_DB ? AW_FRAMES_WEAK
                                                                : AW_FRAMES_DISTORTED;
}

/* What the whole capture gives when it is read in one way. */
static aw_diagnosis examine(aw_diagnoser *self, const aw_hypothesis *way)
{
    const aw_frames_found found = verify(self, way, AW_VERIFY_PAYLOADS);
    aw_diagnosis diagnosis = {
        .finding = found.count > 0 ? foremost_difference(way, &self->given) : AW_FOUND_NOTHING,
        .sample_rate_hz = way->sample_rate_hz,
        .width_mhz = way->width_mhz,
        .offset_hz = way->offset_hz,
        .interleaved = way->interleaved,
        .pick = way->pick,
        .q_delay = way->q_delay,
        .swapped = way->swapped,
    };
    for (const aw_frame_figures *frame = found.frames; frame < found.frames + found.count;
         frame++) {
        const aw_frames_state state = state_of(frame);
        if (state == AW_FRAMES_UNJUDGED || state < diagnosis.frames ||
            (state == diagnosis.frames && frame->evm_db > diagnosis.evm_db))
            continue;
        diagnosis.frames = state;
        diagnosis.snr_db = frame->snr_db;
        diagnosis.evm_db = frame->evm_db;
        diagnosis.needed_snr_db = frame->need_db;
    }
    return diagnosis;
}

static bool is_better(const aw_diagnosis *corrected, const aw_diagnosis *plain)
{
    if (corrected->finding == AW_FOUND_NOTHING)
        return false;
    if (corrected->q_delay != 0 && corrected->frames < AW_FRAMES_CUT &&
        corrected->evm_db > CLEAR_EVM_DB)
        return false;
    if (plain->frames == AW_FRAMES_UNJUDGED)
        return true;
    return corrected->evm_db < plain->evm_db - LEAST_GAIN_DB;
}

aw_diagnosis aw_diagnose(aw_diagnoser *diagnoser, const aw_cf *capture, size_t count)
{
    start(diagnoser, capture, count);
    const aw_hypothesis *given = &diagnoser->given;
    aw_diagnosis plain = examine(diagnoser, given);
    const aw_candidates found = aw_search_run(diagnoser->search, diagnoser->channels, given);
    const aw_hypothesis *ways[] = {&found.best, &found.best_in_step};
    for (int i = 0; i < (found.best.q_delay != 0 ? 2 : 1); i++) {
        if (aw_hypotheses_equal(ways[i], given))
            break;
        const aw_diagnosis corrected = examine(diagnoser, ways[i]);
        if (is_better(&corrected, &plain))
            return corrected;
        /* A misread preamble gives a frame that seems to lie in the noise. */
        if (corrected.finding != AW_FOUND_NOTHING && corrected.frames == AW_FRAMES_UNJUDGED &&
            plain.snr_db < 0)
            plain.frames = AW_FRAMES_UNJUDGED;
    }
    if (plain.finding == AW_FOUND_NOTHING &&
        aw_holds_dsss(&diagnoser->config, aw_deinterleaver_capture(diagnoser->channels)))
        plain.finding = AW_FOUND_DSSS;
    return plain;
}
