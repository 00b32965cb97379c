#include "dsp/diagnosis/diagnosis.h"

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
static const double RATES_MHZ[] = {20, 22, 23.04, 24, 25, 28,    30, 30.72,
                                   32, 40, 50,    56, 60, 61.44, 80, 100};
static const double OFFSETS_MHZ[] = {-30, -25, -20, -15, -10, -5, 0, 5, 10, 15, 20, 25, 30};
enum {
    RATE_COUNT = sizeof RATES_MHZ / sizeof *RATES_MHZ,
    OFFSET_COUNT = sizeof OFFSETS_MHZ / sizeof *OFFSETS_MHZ,
    WIDTH_COUNT = 3, /* 40, 80 and 160 MHz */
};

static const int8_t BARKER[CHIPS] = {1, -1, 1, 1, -1, 1, 1, 1, -1, -1, -1};

/* One way of listening. */
typedef struct {
    aw_frontend *frontend; /* NULL if the capture cannot be heard this way */
    aw_scanner *scanner;
    aw_frontend_config config;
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
    ear wider[WIDTH_COUNT];
    ear at_rate[2 * RATE_COUNT]; /* for one lane, and then for the channel if it is wider */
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
    return (ear){frontend, scanner, config};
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
    for (int i = 0; i < (given->channel_width_mhz > LANE_MHZ ? 2 : 1) * RATE_COUNT; i++) {
        aw_frontend_config other = i < RATE_COUNT ? lane : *given;
        other.sample_rate_hz = RATES_MHZ[i % RATE_COUNT] * 1e6 * other.channel_width_mhz / LANE_MHZ;
        other.offset_hz = given->offset_hz * other.sample_rate_hz / given->sample_rate_hz;
        diagnoser->at_rate[i] = create_ear(
            diagnoser, i < RATE_COUNT ? scanner : diagnoser->as_configured.scanner, other);
    }
    for (int i = 0; i < WIDTH_COUNT; i++) {
        aw_frontend_config wide = *given;
        wide.channel_width_mhz = 2 * LANE_MHZ << i;
        if (wide.channel_width_mhz > given->channel_width_mhz && !aw_frontend_problem(&wide))
            diagnoser->wider[i] =
                create_ear(diagnoser, create_scanner(diagnoser, wide.channel_width_mhz), wide);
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

/* Those of frames that fit the ear's channel, and are at least `least_mhz` wide. */
static int count_preambles(aw_diagnoser *diagnoser, ear way, excerpt capture, int least_mhz)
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
            found += burst.header.mode.width_mhz >= least_mhz &&
                     burst.header.support != AW_UNSUPPORTED_WIDTH;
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

/* The first of the ears that hear most, or NULL if none hears anything. */
static const ear *best_ear(aw_diagnoser *diagnoser, const ear *ears, int count, excerpt capture,
                           int least_mhz)
{
    const ear *best = NULL;
    int most = 0;
    for (int i = 0; i < count; i++) {
        const int found = count_preambles(diagnoser, ears[i], capture, least_mhz);
        best = found > most ? &ears[i] : best;
        most = aw_max(most, found);
    }
    return best;
}

static aw_diagnosis heard_by(aw_finding finding, const ear *way)
{
    return (aw_diagnosis){finding, way->config.sample_rate_hz, way->config.channel_width_mhz,
                          way->config.offset_hz};
}

aw_diagnosis aw_diagnose(aw_diagnoser *diagnoser, const aw_cf *capture, size_t count)
{
    const excerpt plain = {capture, count, false};
    if (count_preambles(diagnoser, diagnoser->as_configured, plain, 0) > 0)
        return (aw_diagnosis){.finding = AW_FOUND_FRAMES};
    if (count_preambles(diagnoser, diagnoser->as_configured, (excerpt){capture, count, true}, 0) >
        0)
        return (aw_diagnosis){.finding = AW_FOUND_SWAPPED};
    if (hears_dsss(diagnoser, plain))
        return (aw_diagnosis){.finding = AW_FOUND_DSSS};

    const ear *way = best_ear(diagnoser, diagnoser->wider, WIDTH_COUNT, plain, 2 * LANE_MHZ);
    if (way)
        return heard_by(AW_FOUND_WIDER, way);
    way = best_ear(diagnoser, diagnoser->at_offset, OFFSET_COUNT, plain, 0);
    if (way && way->config.offset_hz != diagnoser->config.offset_hz)
        return heard_by(AW_FOUND_OFF_CENTRE, way);
    way = best_ear(diagnoser, diagnoser->at_rate, 2 * RATE_COUNT, plain, 0);
    return way ? heard_by(AW_FOUND_OTHER_RATE, way) : (aw_diagnosis){.finding = AW_FOUND_NOTHING};
}
