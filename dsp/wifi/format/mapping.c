#include "dsp/wifi/format/mapping.h"

#include <string.h>

#include "dsp/fec/convolutional.h"
#include "dsp/wifi/format/numerology.h"

enum {
    MAX_PLACES = AW_MAX_AXIS_BITS * AW_MAX_PLANE,
    SEGMENT_TONES = 234,
    FORMAT_COUNT = 3,
    WIDTH_COUNT = 4,
    CODING_COUNT = 2,
};

struct aw_mappings {
    const aw_kernels *kernels;
    aw_tone_sets *tones;
    aw_mapping tables[FORMAT_COUNT][WIDTH_COUNT][CODING_COUNT][AW_MCS_COUNT];
};

aw_mappings *aw_mappings_create(aw_arena *arena, const aw_kernels *kernels, int max_width_mhz)
{
    aw_mappings *mappings = AW_NEW(arena, aw_mappings, 1);
    if (!mappings)
        return NULL;
    mappings->kernels = kernels;
    mappings->tones = aw_tone_sets_create(arena, max_width_mhz);
    return mappings;
}

/* What the permutations of one frequency segment need to know. */
typedef struct {
    int tones;
    int bits_per_tone;
    int axis_bits;
} segment;

static int interleave(const segment *part, int bit)
{
    static const int columns_by_tones[] = {[48] = 16, [52] = 13, [108] = 18, [234] = 26};
    const int columns = columns_by_tones[part->tones];
    const int bits = part->tones * part->bits_per_tone;
    const int s = part->axis_bits;
    const int i = bits / columns * (bit % columns) + bit / columns;
    return i / s * s + (i + bits - columns * i / bits) % s;
}

static int spread_tones(const segment *part, int bit)
{
    static const int distance_by_tones[] = {[52] = 4, [108] = 6, [234] = 9};
    const int distance = distance_by_tones[part->tones];
    const int tone = bit / part->bits_per_tone;
    const int spread = distance * (tone % (part->tones / distance)) + tone * distance / part->tones;
    return spread * part->bits_per_tone + bit % part->bits_per_tone;
}

/* A stream dealt out to several takers, `group` bits at a time. */
typedef struct {
    int taker;
    int index;
} dealt;

static dealt deal(int bit, int takers, int group)
{
    return (dealt){bit / group % takers, bit / (group * takers) * group + bit % group};
}

/* From a bit of the spatial stream, back to where it left its encoder. */
static int origin_of(const aw_mode *mode, const aw_numerology *numbers, int axis_bits, int bit)
{
    if (mode->coding == AW_CODING_LDPC)
        return bit;
    const dealt from = deal(bit, numbers->encoders, axis_bits);
    const int mother = aw_unpunctured_index(numbers->rate, from.index);
    return 2 * (mother / 2 * numbers->encoders + from.taker) + mother % 2;
}

/* From a bit of the spatial stream, on to its place among the planes. */
static int place_of(const aw_mode *mode, const aw_numerology *numbers, const aw_mapping *mapping,
                    int bit)
{
    const segment part = {aw_min(numbers->data_tones, SEGMENT_TONES), numbers->bits_per_tone,
                          mapping->constellation.axis_bits};
    dealt to = deal(bit, numbers->data_tones / part.tones, part.axis_bits * numbers->encoders);
    if (mode->coding == AW_CODING_BCC)
        to.index = interleave(&part, to.index);
    else if (mode->format == AW_FORMAT_VHT)
        to.index = spread_tones(&part, to.index);

    const int tone = to.taker * part.tones + to.index / part.bits_per_tone;
    const int axis = to.index % part.bits_per_tone / part.axis_bits;
    return to.index % part.axis_bits * aw_plane_size(&mapping->tones->plan) + 2 * tone + axis;
}

/* In all the planes of one symbol. */
static int place_count(const aw_mapping *mapping)
{
    return aw_plane_size(&mapping->tones->plan) * mapping->constellation.axis_bits;
}

static void build(aw_mapping *mapping, const aw_mappings *mappings, const aw_mode *mode)
{
    const aw_numerology numbers = aw_numerology_of(mode);
    mapping->kernels = mappings->kernels;
    mapping->tones = aw_tones_for(mappings->tones, mode->format, mode->width_mhz);
    mapping->constellation = aw_constellation_of(numbers.bits_per_tone);
    mapping->copies = mapping->tones->plan.data_tones / numbers.data_tones;
    mapping->block = mode->coding == AW_CODING_BCC ? 2 * numbers.data_bits : numbers.coded_bits;
    for (int i = 0; i < mapping->block; i++)
        mapping->place[i] = (uint16_t)place_count(mapping);
    for (int bit = 0; bit < numbers.coded_bits; bit++) {
        const int origin = origin_of(mode, &numbers, mapping->constellation.axis_bits, bit);
        const int place = place_of(mode, &numbers, mapping, bit);
        mapping->place[origin] = (uint16_t)place;
        mapping->origin[place] = (uint16_t)origin;
    }
}

const aw_mapping *aw_mapping_for(aw_mappings *mappings, const aw_mode *mode)
{
    const int width = __builtin_ctz(aw_lanes_of(mode->width_mhz));
    aw_mapping *mapping = &mappings->tables[mode->format][width][mode->coding][mode->mcs];
    if (!mapping->tones)
        build(mapping, mappings, mode);
    return mapping;
}

const aw_mapping *aw_signal_mapping(aw_mappings *mappings, aw_format format, int width_mhz)
{
    return aw_mapping_for(mappings, &(aw_mode){.format = format, .width_mhz = width_mhz});
}

static void map_planes(const aw_mapping *mapping, const uint8_t *planes, aw_cf *row)
{
    const aw_tone_plan *plan = &mapping->tones->plan;
    aw_constellation_map(&mapping->constellation, mapping->kernels, planes, aw_plane_size(plan),
                         row);
    const int tones = plan->data_tones / mapping->copies;
    for (ptrdiff_t copy = 1; copy < mapping->copies; copy++)
        memcpy(row + copy * tones, row, tones * sizeof *row);
}

void aw_map(const aw_mapping *mapping, const uint8_t *coded, aw_cf *rows, int count)
{
    const ptrdiff_t places = place_count(mapping);
    AW_ALIGNED uint8_t planes[AW_GATHER_BATCH * MAX_PLACES];
    mapping->kernels->gather_bits(planes, places, coded, mapping->block, mapping->origin, count);
    for (ptrdiff_t m = 0; m < count; m++)
        map_planes(mapping, planes + m * places, rows + m * mapping->tones->plan.width);
}

/* Soft bits are already weighted by their tones' strength, so adding them is the best combination.
 */
static void combine_copies(const aw_mapping *mapping, int8_t *planes)
{
    const int size = 2 * AW_LEGACY_DATA_TONES;
    for (int b = 0; b < mapping->constellation.axis_bits; b++) {
        int8_t *plane = planes + (ptrdiff_t)b * aw_plane_size(&mapping->tones->plan);
        for (int i = 0; i < size; i++) {
            int sum = 0;
            for (int copy = 0; copy < mapping->copies; copy++)
                sum += plane[copy * size + i];
            plane[i] = (int8_t)aw_max(-AW_SOFT_LIMIT, aw_min(sum, AW_SOFT_LIMIT));
        }
    }
}

void aw_demap(const aw_mapping *mapping, const aw_equaliser *equaliser, const aw_cf *equalised,
              int count, int8_t *soft)
{
    const ptrdiff_t places = place_count(mapping);
    for (ptrdiff_t first = 0; first < count; first += AW_GATHER_BATCH) {
        const int run = aw_min(count - (int)first, AW_GATHER_BATCH);
        AW_ALIGNED int8_t planes[AW_GATHER_BATCH * MAX_PLACES];
        for (int m = 0; m < run; m++) {
            aw_soft_bits(equaliser, equalised + (first + m) * equaliser->plan->width,
                         planes + m * places);
            if (mapping->copies > 1)
                combine_copies(mapping, planes + m * places);
        }
        mapping->kernels->gather_bits((uint8_t *)soft + first * mapping->block, mapping->block,
                                      (const uint8_t *)planes, places, mapping->place, run);
    }
}
