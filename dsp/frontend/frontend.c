#include "dsp/frontend/frontend.h"

#include <string.h>

#include "dsp/frontend/dc.h"
#include "dsp/frontend/mixer.h"
#include "dsp/frontend/resampler.h"
#include "dsp/frontend/spurs.h"

enum { MAX_RATIO = 64, SYMBOL_SAMPLES = 64, MAX_BLOCK_SYMBOLS = 4 };

/* A radio that rounds the rate asked for may fall this far short of it. */
static const double RATE_TOLERANCE = 1e-3;

struct aw_frontend {
    aw_arena *arena;
    aw_kernels kernels;
    double step;  /* capture samples for each channel sample */
    double shift; /* cycles a capture sample */
    aw_dc_remover dc;
    aw_spurs *spurs;
    aw_mixer mixer;
    aw_resampler *resampler; /* NULL if the capture is already the channel */
    int block;               /* samples that are cleaned at a time */
    aw_cf *partial;          /* an incomplete block, from the last call */
    int partial_count;
    aw_cf *clean;
};

const char *aw_frontend_problem(const aw_frontend_config *config)
{
    const double width_hz = config->channel_width_mhz * 1e6;
    if (!(width_hz > 0 && config->sample_rate_hz >= width_hz * (1 - RATE_TOLERANCE)))
        return "the sample rate is below the channel's width";
    if (config->sample_rate_hz > MAX_RATIO * width_hz)
        return "the sample rate is more than 64 times the channel's width";
    if (!(fabs(config->offset_hz) <= config->sample_rate_hz / 2))
        return "at this offset the channel's centre lies outside the capture";
    return NULL;
}

double aw_frontend_overhang_hz(const aw_frontend_config *config)
{
    const double width_hz = config->channel_width_mhz * 1e6;
    const double outermost_tone_hz = width_hz / 2 - fmin(width_hz, 20e6) / 16;
    return fmax(fabs(config->offset_hz) + outermost_tone_hz - config->sample_rate_hz / 2, 0);
}

static void plan_stages(aw_frontend *frontend, const aw_frontend_config *config)
{
    const double step = config->sample_rate_hz / (config->channel_width_mhz * 1e6);
    const int lanes = aw_min(aw_max(config->channel_width_mhz / 20, 1), MAX_BLOCK_SYMBOLS);
    frontend->block = (int)lrint(SYMBOL_SAMPLES * lanes * step / AW_PAD) * AW_PAD;
    frontend->partial = AW_NEW(frontend->arena, aw_cf, frontend->block);
    frontend->clean = AW_NEW(frontend->arena, aw_cf, AW_FRONTEND_MAX_INPUT + frontend->block);

    frontend->spurs = aw_spurs_create(frontend->arena, &frontend->kernels, frontend->block);
    frontend->step = step;
    frontend->shift = -config->offset_hz / config->sample_rate_hz;
    if (step != 1)
        frontend->resampler = aw_resampler_create(
            frontend->arena, &frontend->kernels,
            aw_channel_lowpass(config->sample_rate_hz, config->channel_width_mhz),
            step == floor(step));
}

void aw_frontend_restart(aw_frontend *frontend)
{
    frontend->dc = (aw_dc_remover){0};
    aw_spurs_restart(frontend->spurs);
    frontend->partial_count = 0;
    aw_mixer_start(&frontend->mixer, &frontend->kernels, frontend->shift);
    if (frontend->resampler)
        aw_resampler_start(frontend->resampler, frontend->step);
}

aw_frontend *aw_frontend_create(const aw_frontend_config *config)
{
    if (aw_frontend_problem(config))
        return NULL;
    aw_arena *arena = aw_arena_create();
    aw_frontend *frontend = AW_NEW(arena, aw_frontend, 1);
    if (frontend) {
        frontend->arena = arena;
        frontend->kernels = aw_kernels_for(config->cpu);
        plan_stages(frontend, config);
    }
    if (aw_arena_ok(arena))
        aw_frontend_restart(frontend);
    return aw_arena_finish(arena, frontend);
}

void aw_frontend_destroy(aw_frontend *frontend)
{
    if (frontend)
        aw_arena_destroy(frontend->arena);
}

static void clean_block(aw_frontend *frontend, const aw_cf *block, aw_cf *clean)
{
    const aw_kernels *kernels = &frontend->kernels;
    aw_moments left;
    aw_dc_remove(&frontend->dc, kernels, block, frontend->block, clean, &left);
    if (left.energy == 0) { /* silence says nothing about the radio */
        aw_spurs_restart(frontend->spurs);
        return;
    }
    if (aw_spurs_cancel(frontend->spurs, clean, left.energy))
        kernels->centre(clean, &left, clean, &(aw_cf){0}, frontend->block);
    aw_dc_learn(&frontend->dc, kernels, &left, frontend->block, clean);
}

/* Cleans whole blocks only, so that their boundaries do not depend on the caller's. */
static size_t clean_blocks(aw_frontend *frontend, const aw_cf *capture, int count, aw_cf *clean)
{
    const int block = frontend->block;
    size_t written = 0;
    for (int done = 0; done < count;) {
        const aw_cf *from = capture + done;
        const int run = aw_min(block - frontend->partial_count, count - done);
        done += run;
        if (run < block) {
            memcpy(frontend->partial + frontend->partial_count, from, run * sizeof *from);
            frontend->partial_count = (frontend->partial_count + run) % block;
            if (frontend->partial_count > 0)
                break;
            from = frontend->partial;
        }
        clean_block(frontend, from, clean + written);
        written += block;
    }
    return written;
}

size_t aw_frontend_execute(aw_frontend *frontend, const aw_cf *capture, size_t count,
                           aw_cf *channel)
{
    aw_cf *clean = frontend->resampler ? frontend->clean : channel;
    const size_t cleaned = clean_blocks(frontend, capture, (int)count, clean);
    if (frontend->shift != 0)
        aw_mixer_execute(&frontend->mixer, clean, cleaned, clean);
    if (!frontend->resampler)
        return cleaned;
    return aw_resampler_execute(frontend->resampler, clean, cleaned, channel);
}

uint64_t aw_frontend_invalid_samples(const aw_frontend *frontend)
{
    return frontend->dc.invalid_samples;
}
