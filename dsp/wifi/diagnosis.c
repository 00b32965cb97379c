#include "dsp/wifi/diagnosis.h"

#include <string.h>

#include "dsp/arena.h"
#include "dsp/kernels/kernels.h"
#include "dsp/wifi/scanner.h"

enum {
    STEP = 2048,
    LANE_MHZ = 20,
    MICROSECOND = 20, /* samples of a lane */
    CHIPS = 11,
    FOLD = 48, /* microseconds, which the shortest 802.11b preamble outlasts */
};

/* Rates that radios and instruments commonly record at. */
static const double RATES_MHZ[] = {20, 22, 23.04, 24, 25,    30, 30.72, 32,
                                   40, 50, 56,    60, 61.44, 80, 100};
static const double OFFSETS_MHZ[] = {-30, -25, -20, -15, -10, -5, 0, 5, 10, 15, 20, 25, 30};
enum {
    RATE_COUNT = sizeof RATES_MHZ / sizeof *RATES_MHZ,
    OFFSET_COUNT = sizeof OFFSETS_MHZ / sizeof *OFFSETS_MHZ,
};

static const int8_t BARKER[CHIPS] = {1, -1, 1, 1, -1, 1, 1, 1, -1, -1, -1};

/* One way of listening. */
typedef struct {
    aw_frontend *frontend; /* NULL if the capture cannot be heard this way */
    aw_scanner *scanner;
} ear;

struct aw_diagnoser {
    aw_cf piece[STEP];
    aw_cf channel[STEP + AW_FRONTEND_MAX_SURPLUS + (FOLD + 1) * MICROSECOND];
    aw_cf barker[MICROSECOND];
    aw_arena *arena;
    aw_kernels kernels;
    aw_frontend_config config;
    ear as_configured;
    ear one_lane;
    ear at_rate[RATE_COUNT];
    ear at_offset[OFFSET_COUNT];
};

static void destroy_frontend(void *frontend)
{
    aw_frontend_destroy(frontend);
}

static void destroy_scanner(void *scanner)
{
    aw_scanner_destroy(scanner);
}

static aw_scanner *create_scanner(aw_diagnoser *diagnoser, int width_mhz)
{
    aw_scanner *scanner = aw_scanner_create(width_mhz, diagnoser->config.cpu);
    aw_arena_adopt(diagnoser->arena, scanner, destroy_scanner);
    return scanner;
}

static ear create_ear(aw_diagnoser *diagnoser, aw_scanner *scanner, aw_frontend_config config)
{
    if (aw_frontend_problem(&config))
        return (ear){0};
    aw_frontend *frontend = aw_frontend_create(&config);
    aw_arena_adopt(diagnoser->arena, frontend, destroy_frontend);
    return (ear){frontend, scanner};
}

static void create_ears(aw_diagnoser *diagnoser)
{
    const aw_frontend_config *given = &diagnoser->config;
    aw_scanner *scanner = create_scanner(diagnoser, LANE_MHZ);
    aw_frontend_config lane = *given;
    lane.channel_width_mhz = LANE_MHZ;
    diagnoser->as_configured =
        create_ear(diagnoser, create_scanner(diagnoser, given->channel_width_mhz), *given);
    diagnoser->one_lane = create_ear(diagnoser, scanner, lane);
    for (int i = 0; i < OFFSET_COUNT; i++) {
        lane.offset_hz = OFFSETS_MHZ[i] * 1e6;
        diagnoser->at_offset[i] = create_ear(diagnoser, scanner, lane);
    }
    for (int i = 0; i < RATE_COUNT; i++) {
        lane.sample_rate_hz = RATES_MHZ[i] * 1e6;
        lane.offset_hz = given->offset_hz * lane.sample_rate_hz / given->sample_rate_hz;
        diagnoser->at_rate[i] = create_ear(diagnoser, scanner, lane);
    }
}

aw_diagnoser *aw_diagnoser_create(const aw_frontend_config *config)
{
    if (aw_frontend_problem(config))
        return NULL;
    aw_arena *arena = aw_arena_create();
    aw_diagnoser *diagnoser = AW_NEW(arena, aw_diagnoser, 1);
    if (diagnoser) {
        diagnoser->arena = arena;
        diagnoser->kernels = aw_kernels_for(config->cpu);
        diagnoser->config = *config;
        for (int n = 0; n < MICROSECOND; n++)
            diagnoser->barker[n] = BARKER[(int)((n + 0.5) * CHIPS / MICROSECOND)];
        create_ears(diagnoser);
    }
    return aw_arena_finish(arena, diagnoser);
}

void aw_diagnoser_destroy(aw_diagnoser *diagnoser)
{
    if (diagnoser)
        aw_arena_destroy(diagnoser->arena);
}

typedef struct {
    const aw_cf *samples;
    size_t count;
    bool mirrored;
} excerpt;

/* Passes the piece from `first` on, padded with zeros, through a front end. */
static size_t pass_piece(aw_diagnoser *diagnoser, aw_frontend *frontend, excerpt capture,
                         size_t first, aw_cf *out)
{
    for (size_t i = 0; i < STEP; i++) {
        const aw_cf sample = first + i < capture.count ? capture.samples[first + i] : 0;
        diagnoser->piece[i] = capture.mirrored ? conjf(sample) : sample;
    }
    return aw_frontend_execute(frontend, diagnoser->piece, STEP, out);
}

static int count_preambles(aw_diagnoser *diagnoser, ear way, excerpt capture)
{
    if (!way.frontend)
        return 0;
    aw_frontend_restart(way.frontend);
    aw_scanner_restart(way.scanner);
    int found = 0;
    for (size_t first = 0; first < capture.count + AW_SCANNER_FLUSH_SAMPLES; first += STEP) {
        const size_t count =
            pass_piece(diagnoser, way.frontend, capture, first, diagnoser->channel);
        aw_scanner_execute(way.scanner, diagnoser->channel, count);
        aw_burst burst;
        while (aw_scanner_next(way.scanner, &burst))
            found++;
    }
    return found;
}

/* 802.11b spreads each microsecond with the Barker sequence, so its matched filter peaks at the
 * same moment of every microsecond. Nothing else in the band does. */
static bool folds_to_a_peak(const aw_diagnoser *diagnoser, const aw_cf *samples)
{
    float total = 0;
    float peak = 0;
    for (int phase = 0; phase < MICROSECOND; phase++) {
        float energy = 0;
        float largest = 0;
        for (int n = phase; n < FOLD * MICROSECOND; n += MICROSECOND) {
            const float power =
                aw_power(diagnoser->kernels.dot(samples + n, diagnoser->barker, MICROSECOND));
            energy += power;
            largest = fmaxf(largest, power);
        }
        total += energy;
        /* A single click would peak too, but only once. */
        peak = energy > 16 * largest ? fmaxf(peak, energy) : peak;
    }
    return peak * MICROSECOND > 4 * total;
}

static bool hears_dsss(aw_diagnoser *diagnoser, excerpt capture)
{
    aw_frontend *frontend = diagnoser->one_lane.frontend;
    if (!frontend)
        return false;
    aw_frontend_restart(frontend);
    const size_t span = (size_t)(FOLD + 1) * MICROSECOND;
    size_t held = 0;
    for (size_t first = 0; first < capture.count; first += STEP) {
        held += pass_piece(diagnoser, frontend, capture, first, diagnoser->channel + held);
        for (; held >= span; held -= span / 2) {
            if (folds_to_a_peak(diagnoser, diagnoser->channel))
                return true;
            memmove(diagnoser->channel, diagnoser->channel + span / 2,
                    (held - span / 2) * sizeof(aw_cf));
        }
    }
    return false;
}

/* The ear that hears most, or −1 if none hears anything. */
static int best_ear(aw_diagnoser *diagnoser, const ear *ears, int count, excerpt capture)
{
    int best = -1;
    int most = 0;
    for (int i = 0; i < count; i++) {
        const int found = count_preambles(diagnoser, ears[i], capture);
        best = found > most ? i : best;
        most = aw_max(most, found);
    }
    return best;
}

aw_diagnosis aw_diagnose(aw_diagnoser *diagnoser, const aw_cf *capture, size_t count)
{
    const excerpt plain = {capture, count, false};
    if (count_preambles(diagnoser, diagnoser->as_configured, plain) > 0)
        return (aw_diagnosis){.finding = AW_FOUND_FRAMES};
    if (count_preambles(diagnoser, diagnoser->as_configured, (excerpt){capture, count, true}) > 0)
        return (aw_diagnosis){.finding = AW_FOUND_SWAPPED};
    if (hears_dsss(diagnoser, plain))
        return (aw_diagnosis){.finding = AW_FOUND_DSSS};

    const int offset = best_ear(diagnoser, diagnoser->at_offset, OFFSET_COUNT, plain);
    if (offset >= 0 && OFFSETS_MHZ[offset] * 1e6 != diagnoser->config.offset_hz)
        return (aw_diagnosis){.finding = AW_FOUND_OFF_CENTRE,
                              .offset_hz = OFFSETS_MHZ[offset] * 1e6};
    const int rate = best_ear(diagnoser, diagnoser->at_rate, RATE_COUNT, plain);
    if (rate < 0)
        return (aw_diagnosis){.finding = AW_FOUND_NOTHING};
    const double width_mhz = LANE_MHZ * diagnoser->config.sample_rate_hz / (RATES_MHZ[rate] * 1e6);
    const bool fits =
        fabs(width_mhz - rint(width_mhz)) < 0.01 && aw_width_is_valid((int)lrint(width_mhz));
    return (aw_diagnosis){AW_FOUND_OTHER_RATE, RATES_MHZ[rate] * 1e6,
                          fits ? (int)lrint(width_mhz) : 0, 0};
}
