#include "dsp/diagnosis/interleaving.h"

#include <float.h>

enum { STEP = 1024 };

struct aw_deinterleaver {
    aw_frontend *cleaner;
    aw_stretch capture;
    aw_cf *channel;
    int turns; /* of the channel that is held, or zero */
    int pick;
};

static void destroy_frontend(void *frontend)
{
    aw_frontend_destroy(frontend);
}

aw_deinterleaver *aw_deinterleaver_create(aw_arena *arena, const aw_frontend_config *config,
                                          size_t max_samples)
{
    aw_deinterleaver *self = AW_NEW(arena, aw_deinterleaver, 1);
    if (!self)
        return NULL;
    /* With a channel as wide as the capture, a front end only cleans. */
    const int width_mhz = (int)lrint(config->sample_rate_hz / 1e6);
    self->cleaner =
        aw_frontend_create(&(aw_frontend_config){width_mhz * 1e6, 0, width_mhz, config->cpu});
    aw_arena_adopt(arena, self->cleaner, destroy_frontend);
    self->channel = AW_NEW(arena, aw_cf, max_samples + STEP + AW_FRONTEND_MAX_SURPLUS);
    return self;
}

void aw_deinterleaver_start(aw_deinterleaver *deinterleaver, aw_stretch capture)
{
    deinterleaver->capture = capture;
    deinterleaver->turns = 0;
}

aw_stretch aw_deinterleaver_capture(const aw_deinterleaver *deinterleaver)
{
    return deinterleaver->capture;
}

static void take_channel(aw_deinterleaver *self, size_t count)
{
    aw_frontend_restart(self->cleaner);
    size_t next = (size_t)self->pick;
    for (size_t written = 0; written < count;) {
        aw_cf piece[STEP];
        for (size_t i = 0; i < STEP; i++, next += self->turns)
            piece[i] = next < self->capture.count ? self->capture.samples[next] : 0;
        written += aw_frontend_execute(self->cleaner, piece, STEP, self->channel + written);
    }
}

aw_stretch aw_deinterleave(aw_deinterleaver *deinterleaver, const aw_hypothesis *hypothesis)
{
    const size_t count = deinterleaver->capture.count / hypothesis->interleaved;
    if (deinterleaver->turns != hypothesis->interleaved ||
        deinterleaver->pick != hypothesis->pick) {
        deinterleaver->turns = hypothesis->interleaved;
        deinterleaver->pick = hypothesis->pick;
        take_channel(deinterleaver, count);
    }
    return (aw_stretch){deinterleaver->channel, count};
}

/* How the samples at one place follow from those before them. */
typedef struct {
    double complex correlation;
    double energy;
    double unexplained; /* of that energy */
} step;

static step measure_step(aw_stretch capture, int turns, int place)
{
    step sums = {0};
    double earlier = DBL_MIN;
    for (size_t n = (size_t)place + 1; n < capture.count; n += turns) {
        const aw_cf sample = capture.samples[n], before = capture.samples[n - 1];
        if (!isfinite(aw_power(sample) + aw_power(before)))
            continue;
        sums.correlation += sample * conjf(before);
        sums.energy += aw_power(sample);
        earlier += aw_power(before);
    }
    sums.unexplained = sums.energy - creal(sums.correlation * conj(sums.correlation)) / earlier;
    return sums;
}

bool aw_looks_interleaved(aw_stretch capture, int turns)
{
    step steps[AW_MAX_TURNS];
    for (int place = 0; place < turns; place++)
        steps[place] = measure_step(capture, turns, place);
    /* Each difference is several times what chance gives in a thousand samples. */
    for (const step *a = steps; a < steps + turns; a++)
        for (const step *b = steps; b < steps + turns; b++)
            if (a->energy > 1.3 * b->energy || a->unexplained > 2 * b->unexplained ||
                cabs(a->correlation - b->correlation) > 0.1 * (a->energy + b->energy))
                return true;
    return false;
}
