#include "dsp/diagnosis/dsss.h"

#include <string.h>

#include "dsp/kernels/kernels.h"

enum {
    STEP = 2048,
    MICROSECOND = 20, /* samples of the channel */
    CHIPS = 11,
    FOLD = 48, /* microseconds, which the shortest 802.11b preamble outlasts */
    SPAN = (FOLD + 1) * MICROSECOND,
};

static const int8_t BARKER[CHIPS] = {1, -1, 1, 1, -1, 1, 1, 1, -1, -1, -1};

/* 802.11b spreads each microsecond with the Barker sequence, so its matched filter peaks at the
 * same moment of every microsecond. Nothing else in the band does. */
static bool folds_to_a_peak(const aw_kernels *kernels, const aw_cf *samples)
{
    aw_cf barker[MICROSECOND];
    for (int n = 0; n < MICROSECOND; n++)
        barker[n] = BARKER[(int)((n + 0.5) * CHIPS / MICROSECOND)];
    float total = 0;
    float peak = 0;
    for (int phase = 0; phase < MICROSECOND; phase++) {
        float energy = 0;
        float largest = 0;
        for (int n = phase; n < FOLD * MICROSECOND; n += MICROSECOND) {
            const float power = aw_power(kernels->dot(samples + n, barker, MICROSECOND));
            energy += power;
            largest = fmaxf(largest, power);
        }
        total += energy;
        /* A single click would peak too, but only once. */
        peak = energy > 16 * largest ? fmaxf(peak, energy) : peak;
    }
    return peak * MICROSECOND > 4 * total;
}

bool aw_holds_dsss(const aw_frontend_config *config, aw_stretch capture)
{
    const aw_kernels kernels = aw_kernels_for(config->cpu);
    aw_frontend_config lane = *config;
    lane.channel_width_mhz = MICROSECOND;
    aw_frontend *frontend = aw_frontend_create(&lane);
    aw_cf channel[SPAN + STEP + AW_FRONTEND_MAX_SURPLUS];
    size_t held = 0;
    bool found = false;
    for (size_t first = 0; frontend && !found && first < capture.count; first += STEP) {
        const size_t count = capture.count - first < STEP ? capture.count - first : STEP;
        held += aw_frontend_execute(frontend, capture.samples + first, count, channel + held);
        for (; !found && held >= SPAN; held -= SPAN / 2) {
            found = folds_to_a_peak(&kernels, channel);
            memmove(channel, channel + SPAN / 2, (held - SPAN / 2) * sizeof(aw_cf));
        }
    }
    aw_frontend_destroy(frontend);
    return found;
}
