#include "radio/file/gnuradio/header.h"

#include "radio/file/cursor.h"
#include "radio/file/tuning.h"

/* The byte that starts each kind of PMT. */
enum {
    PMT_TRUE,
    PMT_FALSE,
    PMT_SYMBOL,
    PMT_INT32,
    PMT_DOUBLE,
    PMT_COMPLEX,
    PMT_NIL,
    PMT_PAIR,
    PMT_VECTOR,
    PMT_DICTIONARY, /* like a pair, which is what GNU Radio wrote before 3.9 */
    PMT_UNIFORM_VECTOR,
    PMT_UINT64,
    PMT_TUPLE,
    PMT_INT64,
};

static void skip_uniform_vector(aw_cursor *cursor)
{
    static const uint8_t element_bytes[] = {1, 1, 2, 2, 4, 4, 8, 8, 4, 8, 8, 16};
    const uint64_t type = aw_take_unsigned(cursor, 1) & 0x7F;
    const uint64_t count = aw_take_unsigned(cursor, 4);
    aw_take_bytes(cursor, aw_take_unsigned(cursor, 1));
    aw_take_bytes(cursor, type < sizeof element_bytes ? count * element_bytes[type] : UINT64_MAX);
}

/* Takes one PMT less its members, and adds how many it has. Returns its value, or NaN. */
static double take_atom(aw_cursor *cursor, uint64_t *members)
{
    const uint64_t kind = aw_take_unsigned(cursor, 1);
    switch (kind) {
    case PMT_TRUE:
    case PMT_FALSE:
        return kind == PMT_TRUE;
    case PMT_INT32:
        return (int32_t)aw_take_unsigned(cursor, 4);
    case PMT_INT64:
    case PMT_UINT64:
        return (double)aw_take_unsigned(cursor, 8);
    case PMT_DOUBLE:
        return aw_take_float(cursor, 8);
    case PMT_SYMBOL:
        aw_take_bytes(cursor, aw_take_unsigned(cursor, 2));
        break;
    case PMT_COMPLEX:
        aw_take_bytes(cursor, 16);
        break;
    case PMT_PAIR:
    case PMT_DICTIONARY:
        *members += 2;
        break;
    case PMT_VECTOR:
    case PMT_TUPLE:
        *members += aw_take_unsigned(cursor, 4);
        break;
    case PMT_UNIFORM_VECTOR:
        skip_uniform_vector(cursor);
        break;
    default:
        cursor->overrun |= kind != PMT_NIL;
    }
    return NAN;
}

/* The values of a PMT and of its first two members. */
typedef struct {
    double parts[3];
} value;

static value take_value(aw_cursor *cursor)
{
    value found = {{NAN, NAN, NAN}};
    for (uint64_t taken = 0, count = 1; taken < count && !cursor->overrun; taken++) {
        const double number = take_atom(cursor, &count);
        if (taken < 3)
            found.parts[taken] = number;
    }
    return found;
}

enum { START, BYTES, RATE, TIME, TYPE, SIZE, IS_COMPLEX, FREQUENCY, KEY_COUNT };

static const char *const keys[KEY_COUNT] = {"strt", "bytes", "rx_rate", "rx_time",
                                            "type", "size",  "cplx",    "rx_freq"};

/* A dictionary is a list of pairs. Returns false if it is damaged or cut short. */
static bool take_dictionary(aw_cursor *cursor, value values[KEY_COUNT])
{
    for (;;) {
        const uint64_t link = aw_take_unsigned(cursor, 1);
        if (link != PMT_PAIR && link != PMT_DICTIONARY)
            return link == PMT_NIL;
        if (aw_take_unsigned(cursor, 2) != (PMT_PAIR << 8 | PMT_SYMBOL))
            return false;
        char key[16];
        aw_take_text(cursor, aw_take_unsigned(cursor, 2), key, sizeof key);
        const value found = take_value(cursor);
        for (size_t i = 0; i < KEY_COUNT && !cursor->overrun; i++) {
            if (strcmp(key, keys[i]) == 0)
                values[i] = found;
        }
    }
}

static uint64_t count_of(double number)
{
    return number >= 0 && number < 0x1p53 ? (uint64_t)number : 0;
}

static void read_format(const value values[KEY_COUNT], aw_gnuradio_header *header)
{
    /* By gr_file_types, in which 3 and 4 are 64-bit integers. */
    static const aw_sample_type types[] = {
        AW_SAMPLE_S8,         AW_SAMPLE_S16, AW_SAMPLE_S32, AW_SAMPLE_TYPE_COUNT,
        AW_SAMPLE_TYPE_COUNT, AW_SAMPLE_F32, AW_SAMPLE_F64};
    const uint64_t type = count_of(values[TYPE].parts[0]);
    header->has_format = type < sizeof types / sizeof *types && types[type] != AW_SAMPLE_TYPE_COUNT;
    header->format.type = header->has_format ? types[type] : AW_SAMPLE_F32;
    const uint64_t samples = count_of(values[SIZE].parts[0]) / aw_sample_bytes(header->format);
    header->is_real = values[IS_COMPLEX].parts[0] == 0 && samples == 0;
    header->channel_count = samples > 1 ? (size_t)samples : 1;
}

bool aw_gnuradio_header_read(const uint8_t *bytes, size_t size, aw_gnuradio_header *header)
{
    value values[KEY_COUNT], extras[KEY_COUNT];
    for (size_t i = 0; i < KEY_COUNT; i++)
        values[i] = extras[i] = (value){{NAN, NAN, NAN}};
    aw_cursor cursor = {.data = bytes, .size = size, .big_endian = true};
    if (!take_dictionary(&cursor, values) || isnan(values[BYTES].parts[0]))
        return false;
    const uint64_t header_bytes = count_of(values[START].parts[0]);
    const size_t taken = size - cursor.size;
    if (header_bytes < taken || header_bytes > AW_GNURADIO_MAX_HEADER_BYTES)
        return false;
    /* The second holds whatever the flowgraph tagged, and is worth having even in part. */
    if (cursor.size > header_bytes - taken)
        cursor.size = (size_t)header_bytes - taken;
    take_dictionary(&cursor, extras);
    *header = (aw_gnuradio_header){.header_bytes = (size_t)header_bytes,
                                   .data_bytes = count_of(values[BYTES].parts[0]),
                                   .sample_rate_hz = values[RATE].parts[0],
                                   .centre_hz = aw_tuning_centre(extras[FREQUENCY].parts[0]),
                                   .seconds = count_of(values[TIME].parts[1]),
                                   .fraction_s = values[TIME].parts[2]};
    read_format(values, header);
    return true;
}
