#include "dsp/wifi/format/tones.h"

#include <stdlib.h>
#include <string.h>

#include "dsp/wifi/format/numerology.h"

enum { WIDTH_COUNT = 4, LEGACY_EDGE = 26 };

struct aw_tone_sets {
    aw_tone_set legacy[WIDTH_COUNT];
    aw_tone_set high_throughput[WIDTH_COUNT];
};

/* Sequences from the lowest subcarrier to the highest. A dot is an empty one. */
#define LEFT "++--++-+-++++++--++-+-++++"
#define RIGHT "+--++-+-+-----++--+-+-++++"
#define FILLED LEFT "+" RIGHT
#define PAIR FILLED "---++-+-++-" FILLED

static const char SHORT_TRAINING[] = "..+...-...+...-...-...+.......-...-...+...+...+...+..";

/* A plan is one segment, or several side by side. */
typedef struct {
    const char *long_training;
    int pilots[4]; /* above the centre, and mirrored below it */
    int lanes;
    const char *pilot_patterns[3]; /* with one stream, then on each of HT's two */
} segment;

static const segment LEGACY = {LEFT "." RIGHT, {7, 21}, 1, {"+++-"}};
static const segment HIGH_THROUGHPUT[WIDTH_COUNT - 1] = {
    {"++" LEFT "." RIGHT "--", {7, 21}, 1, {"+++-", "++--", "+--+"}},
    {FILLED "---+...-++-" FILLED, {11, 25, 53}, 2, {"+++--+", "++----", "+++-++"}},
    {PAIR "+-+-...+--+" PAIR, {11, 39, 75, 103}, 4, {"+++--+++"}},
};

static float sign_of(char symbol)
{
    return (float)((symbol == '+') - (symbol == '-'));
}

/* Wide frames turn some lanes, to lower the peaks that repeating a sequence would make. */
static aw_cf rotation_of(int bin, int lanes)
{
    const int lane = bin / AW_LANE_FFT;
    if (lanes == 2)
        return lane == 1 ? aw_complex(0, 1) : 1;
    return lane % 4 == 0 ? 1 : -1;
}

static aw_cf short_training_at(int bin)
{
    const int subcarrier = bin % AW_LANE_FFT - AW_LANE_FFT / 2;
    if (abs(subcarrier) > LEGACY_EDGE)
        return 0;
    return sign_of(SHORT_TRAINING[subcarrier + LEGACY_EDGE]) * aw_complex(1, 1);
}

static bool is_pilot(const segment *part, int subcarrier)
{
    for (size_t i = 0; i < sizeof part->pilots / sizeof *part->pilots; i++)
        if (part->pilots[i] == abs(subcarrier))
            return true;
    return false;
}

static void add_tones(aw_tone_set *set, const segment *part, int lanes, bool pilots)
{
    const int edge = (int)strlen(part->long_training) / 2;
    const int size = set->plan.fft_size;
    for (int centre = part->lanes * AW_LANE_FFT / 2; centre < size;
         centre += part->lanes * AW_LANE_FFT) {
        for (int k = -edge; k <= edge; k++) {
            if (part->long_training[k + edge] == '.' || is_pilot(part, k) != pilots)
                continue;
            set->long_training[set->plan.tones] = sign_of(part->long_training[k + edge]);
            set->short_training[set->plan.tones] = short_training_at(centre + k);
            aw_tone_plan_add(&set->plan, centre + k - size / 2, pilots,
                             rotation_of(centre + k, lanes));
        }
    }
}

static uint64_t repeated(const char *pattern)
{
    uint64_t negative = 0;
    for (size_t i = 0; pattern && i < 64; i++)
        negative |= (uint64_t)(pattern[i % strlen(pattern)] == '-') << i;
    return negative;
}

static void build(aw_tone_set *set, const segment *part, int lanes)
{
    aw_tone_plan_start(&set->plan, lanes * AW_LANE_FFT);
    add_tones(set, part, lanes, false);
    add_tones(set, part, lanes, true);

    const float to_unit_power = sqrtf((float)set->plan.tones / (float)(24 * lanes));
    for (int k = 0; k < set->plan.tones; k++)
        set->short_training[k] *= to_unit_power;

    aw_scramble(set->inverted, AW_SCRAMBLER_PERIOD, 127);
    for (size_t i = 0; i < sizeof set->patterns / sizeof *set->patterns; i++)
        set->patterns[i] = repeated(part->pilot_patterns[i]);
}

aw_tone_sets *aw_tone_sets_create(aw_arena *arena, int max_width_mhz)
{
    aw_tone_sets *sets = AW_NEW(arena, aw_tone_sets, 1);
    for (int i = 0; sets && 1 << i <= aw_lanes_of(max_width_mhz); i++) {
        build(&sets->legacy[i], &LEGACY, 1 << i);
        /* 160 MHz is two segments of 80. */
        build(&sets->high_throughput[i], &HIGH_THROUGHPUT[aw_min(i, WIDTH_COUNT - 2)], 1 << i);
    }
    return sets;
}

const aw_tone_set *aw_tones_for(const aw_tone_sets *sets, aw_format format, int width_mhz)
{
    const aw_tone_set *by_width = format == AW_FORMAT_LEGACY ? sets->legacy : sets->high_throughput;
    return &by_width[__builtin_ctz(aw_lanes_of(width_mhz))];
}

/* L-SIG and the two symbols of HT-SIG or VHT-SIG-A use up the first three polarities. */
enum { POLARITIES_BEFORE = 3, PATTERN_PERIOD = 24 /* which every pattern fills */ };

/* A pattern moved along by `shift`, in the polarity of this symbol from L-SIG on. */
static uint32_t signs_of(const aw_tone_set *set, int pattern, unsigned shift, unsigned symbol)
{
    return (uint32_t)(set->patterns[pattern] >> shift % PATTERN_PERIOD) ^
           -(uint32_t)set->inverted[symbol % AW_SCRAMBLER_PERIOD];
}

uint32_t aw_data_pilot_signs(const aw_tone_set *set, const aw_mode *mode, int symbol, int stream)
{
    if (mode->format == AW_FORMAT_LEGACY)
        return signs_of(set, 0, 0, 1 + symbol);
    if (mode->format == AW_FORMAT_VHT)
        return signs_of(set, 0, symbol, POLARITIES_BEFORE + 1 + symbol);
    return signs_of(set, mode->stbc ? 1 + stream : 0, symbol, POLARITIES_BEFORE + symbol);
}

static void write_pilots(const aw_tone_plan *plan, uint32_t signs, aw_cf *row)
{
    for (int k = plan->data_tones; k < plan->width; k++, signs >>= 1)
        row[k] = k < plan->tones ? (float)(1 - 2 * (int)(signs & 1)) : 0;
}

void aw_legacy_pilots(const aw_tone_set *set, int symbol, aw_cf *row)
{
    write_pilots(&set->plan, signs_of(set, 0, 0, symbol), row);
}

void aw_sig_b_pilots(const aw_tone_set *set, aw_cf *row)
{
    write_pilots(&set->plan, signs_of(set, 0, 0, POLARITIES_BEFORE), row);
}

void aw_data_pilots(const aw_tone_set *set, const aw_mode *mode, int symbol, int stream, aw_cf *row)
{
    write_pilots(&set->plan, aw_data_pilot_signs(set, mode, symbol, stream), row);
}
