#include "dsp/sim/link.h"

#include <string.h>

#include "dsp/frontend/mixer.h"
#include "dsp/frontend/resampler.h"
#include "dsp/wifi/format/numerology.h"
#include "dsp/wifi/transmit/transmitter.h"

enum {
    OVERSAMPLING = 4, /* keeps seventh-order distortion from aliasing into the band */
    MAX_RATIO = 32,
    LEAD = 32, /* lane samples before the frame */
    TRAIL = 80,
    RUN = 2048,
    REMEMBERED_DRIVES = 16, /* so that transmitters which take turns need no search each time */
};

/* The time constant of a carrier that settles. */
static const double SETTLING_S = 30e-6;

/* An amplifier's memory: an echo, one sample of the channel's own rate later. */
static const float MEMORY_ECHO = 0.2F;

struct aw_link {
    aw_arena *arena;
    aw_kernels kernels;
    aw_transmitter *transmitter;
    aw_resampler *resampler;
    aw_driven_amplifier drives[REMEMBERED_DRIVES];
    size_t drives_found;
    aw_paths paths;
    aw_mixer mixer;
    double rate_hz;  /* of the capture */
    double inner_hz; /* of the transmitter */
    int scale;       /* inner samples for each lane sample */
    aw_cf *air;
    aw_cf *capture;
};

/* A capture keeps as much of the spectrum around the frame as it has room for, up to three widths.
 */
static aw_lowpass capture_lowpass(int width_mhz, double rate_hz)
{
    const double width_hz = width_mhz * 1e6;
    aw_lowpass lowpass = aw_channel_lowpass(OVERSAMPLING * width_hz, width_mhz);
    const double room_hz = fmin(rate_hz, 3 * width_hz) - width_hz;
    lowpass.pass_hz += room_hz / 4;
    /* A gentler edge than the receiver's own, so that the link's ringing does not hide the
     * receiver's. */
    lowpass.stop_hz += room_hz / 2 + (lowpass.stop_hz - width_hz / 2) / 2;
    return lowpass;
}

aw_link *aw_link_create(int width_mhz, double sample_rate_hz)
{
    const double ratio = sample_rate_hz / (width_mhz * 1e6);
    if (!aw_width_is_valid(width_mhz) || !(ratio >= 1 && ratio <= MAX_RATIO))
        return NULL;
    aw_arena *arena = aw_arena_create();
    aw_link *link = AW_NEW(arena, aw_link, 1);
    if (!link)
        return aw_arena_finish(arena, NULL);
    link->arena = arena;
    link->kernels = aw_kernels_for(AW_CPU_AUTO);
    link->transmitter = aw_transmitter_create(arena, &link->kernels, width_mhz, OVERSAMPLING);
    link->resampler = aw_resampler_create(arena, &link->kernels,
                                          capture_lowpass(width_mhz, sample_rate_hz), false);
    link->rate_hz = sample_rate_hz;
    link->inner_hz = OVERSAMPLING * width_mhz * 1e6;
    link->scale = OVERSAMPLING * aw_lanes_of(width_mhz);
    const size_t most = (size_t)(LEAD + AW_LONGEST_FRAME + TRAIL) * link->scale;
    link->air = AW_NEW(arena, aw_cf, most);
    link->capture = AW_NEW(arena, aw_cf, (size_t)((double)most * ratio / OVERSAMPLING * 1.01));
    return aw_arena_finish(arena, link);
}

void aw_link_destroy(aw_link *link)
{
    if (link)
        aw_arena_destroy(link->arena);
}

static void unbalance(const aw_conditions *conditions, aw_transmission *sent)
{
    if (conditions->iq_gain_db == 0 && conditions->iq_phase_deg == 0)
        return;
    const aw_cf quadrature = (float)sqrt(aw_from_db(conditions->iq_gain_db)) *
                             aw_phasor(AW_PI / 2 + conditions->iq_phase_deg * AW_PI / 180);
    const float scale = sqrtf(2 / (1 + aw_power(quadrature)));
    for (size_t i = 0; i < sent->count; i++)
        sent->samples[i] =
            scale * (crealf(sent->samples[i]) + quadrature * cimagf(sent->samples[i]));
}

static void remember(aw_transmission *sent)
{
    /* In quadrature, the echo tilts the spectrum and adds only its own power. */
    const float scale = 1 / sqrtf(1 + MEMORY_ECHO * MEMORY_ECHO);
    for (size_t i = sent->count; i-- > 0;) {
        const aw_cf earlier = i >= OVERSAMPLING ? sent->samples[i - OVERSAMPLING] : 0;
        sent->samples[i] = scale * (sent->samples[i] + aw_complex(0, MEMORY_ECHO) * earlier);
    }
}

static bool same_amplifier(const aw_amplifier *a, const aw_amplifier *b)
{
    return a->kind == b->kind && a->backoff_db == b->backoff_db && a->smoothness == b->smoothness &&
           a->c[0] == b->c[0] && a->c[1] == b->c[1] && a->c[2] == b->c[2];
}

static const aw_driven_amplifier *drive(aw_link *link, const aw_amplifier *amplifier)
{
    for (size_t i = 0; i < link->drives_found && i < REMEMBERED_DRIVES; i++)
        if (same_amplifier(&link->drives[i].amplifier, amplifier))
            return &link->drives[i];
    aw_driven_amplifier *oldest = &link->drives[link->drives_found++ % REMEMBERED_DRIVES];
    *oldest = aw_amplifier_drive(amplifier);
    return oldest;
}

static void amplify(aw_link *link, const aw_conditions *conditions, int chain,
                    aw_transmission *sent)
{
    const aw_amplifier amplifier = aw_conditions_amplifier(conditions, chain);
    if (conditions->memory == AW_MEMORY_WIENER)
        remember(sent);
    aw_amplify(drive(link, &amplifier), sent->samples, sent->count);
    if (conditions->memory == AW_MEMORY_HAMMERSTEIN)
        remember(sent);
}

/* What gain and carrier do within the frame. */
static void warm_up(const aw_link *link, const aw_conditions *conditions, aw_transmission *sent)
{
    if (conditions->droop_db == 0 && conditions->gain_step_db == 0 && conditions->settling_hz == 0)
        return;
    for (size_t i = 0; i < sent->count; i++) {
        const double part = (double)i / (double)sent->count;
        const double gain_db =
            (part < 0.5 ? 0 : conditions->gain_step_db) - part * conditions->droop_db;
        const double settled = 1 - exp(-(double)i / (link->inner_hz * SETTLING_S));
        sent->samples[i] *= (float)aw_from_db(gain_db / 2) *
                            aw_phasor(2 * AW_PI * conditions->settling_hz * SETTLING_S * settled);
    }
}

static void distort_in_receiver(aw_link *link, const aw_conditions *conditions, size_t count)
{
    const float level = (float)aw_from_db(conditions->gain_db);
    for (size_t i = 0; i < count && conditions->receiver_c3 != 0; i++)
        link->air[i] *= 1 + conditions->receiver_c3 * (aw_power(link->air[i]) / level - 2);
}

/* Adds a chain's signal to the air, through the paths. `start` is where the frame begins there. */
static void radiate(aw_link *link, const aw_transmission *sent, size_t start, float gain)
{
    aw_cf *air = link->air + start - sent->lead - AW_PATH_LEAD;
    for (size_t done = 0; done < sent->count; done += RUN) {
        const size_t run = sent->count - done < RUN ? sent->count - done : RUN;
        for (int tap = 0; tap < link->paths.count; tap++)
            if (link->paths.taps[tap] != 0)
                link->kernels.add_scaled(air + done + tap, air + done + tap, sent->samples + done,
                                         gain * link->paths.taps[tap], run);
    }
}

static void add_phase_noise(aw_link *link, size_t count, double linewidth_hz, aw_random *random)
{
    const double step =
        sqrt(2 * 2 * AW_PI * linewidth_hz / link->rate_hz); /* for a part of variance ½ */
    double phase = 0;
    for (size_t i = 0; i < count && linewidth_hz > 0; i++) {
        phase += step * crealf(aw_random_gaussian(random));
        link->capture[i] *= aw_phasor(phase);
    }
}

/* Returns the frame's length in inner samples, or zero if it cannot be sent. */
static size_t send_chains(aw_link *link, const aw_frame *frame, const aw_conditions *conditions,
                          size_t start, aw_random *random)
{
    const int chains = aw_conditions_chain_count(conditions, &frame->mode);
    size_t length = 0;
    for (int chain = 0; chain < chains; chain++) {
        const aw_transmit_chain shape = aw_conditions_chain(conditions, &frame->mode, chain);
        aw_transmission sent = aw_transmit(link->transmitter, frame, &shape);
        length = sent.length;
        if (length == 0)
            break;
        if (chain == 0)
            memset(link->air, 0, (length + (size_t)(LEAD + TRAIL) * link->scale) * sizeof(aw_cf));
        unbalance(conditions, &sent);
        amplify(link, conditions, chain, &sent);
        warm_up(link, conditions, &sent);
        aw_paths_draw(&link->paths, &conditions->room, chain, link->inner_hz, random);
        const double gain_db = conditions->gain_db + conditions->chains[chain].gain_db;
        radiate(link, &sent, start, (float)sqrt(aw_from_db(gain_db) / chains));
    }
    return length;
}

aw_waveform aw_link_send(aw_link *link, const aw_frame *frame, const aw_conditions *conditions,
                         aw_random *random)
{
    if (aw_conditions_problem(conditions, &frame->mode))
        return (aw_waveform){0};
    const size_t start = (size_t)LEAD * link->scale;
    const size_t length = send_chains(link, frame, conditions, start, random);
    if (length == 0)
        return (aw_waveform){0};

    const size_t end = start + length + (size_t)TRAIL * link->scale;
    distort_in_receiver(link, conditions, end);
    const double step = link->inner_hz * (1 + conditions->clock_ppm * 1e-6) / link->rate_hz;
    aw_resampler_start(link->resampler, step);
    const size_t count = aw_resampler_execute(link->resampler, link->air, end, link->capture);
    aw_mixer_start(&link->mixer, &link->kernels, conditions->carrier_hz / link->rate_hz);
    aw_mixer_execute(&link->mixer, link->capture, count, link->capture);
    add_phase_noise(link, count, conditions->linewidth_hz, random);
    return (aw_waveform){link->capture, count, (size_t)lrint((double)start / step),
                         (size_t)lrint((double)length / step)};
}
