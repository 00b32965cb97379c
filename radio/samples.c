#include "radio/samples.h"

#include <stdint.h>
#include <string.h>
#include <strings.h>

typedef struct {
    const char *names[7]; /* ours first */
    size_t part_bytes;
    double half_range; /* 1 for floating point, which is never rounded or clipped */
    double zero;       /* unsigned converters have no code for zero: it lies between two */
} type_description;

static const type_description types[AW_SAMPLE_TYPE_COUNT] = {
    [AW_SAMPLE_F32] = {{"cf32", "fc32", "cfile", "complex", "complex64", "c64"}, 4, 1, 0},
    [AW_SAMPLE_F64] = {{"cf64", "fc64", "complex128"}, 8, 1, 0},
    [AW_SAMPLE_S32] = {{"cs32", "ci32", "sc32"}, 4, 0x1p31, 0},
    [AW_SAMPLE_U32] = {{"cu32", "uc32"}, 4, 0x1p31, 0x1p31 - 0.5},
    [AW_SAMPLE_S16] = {{"cs16", "ci16", "sc16", "c16", "complex32s"}, 2, 32768, 0},
    [AW_SAMPLE_U16] = {{"cu16", "uc16", "complex32u"}, 2, 32768, 32767.5},
    [AW_SAMPLE_S8] = {{"cs8", "ci8", "sc8", "c8", "complex16s"}, 1, 128, 0},
    [AW_SAMPLE_U8] = {{"cu8", "uc8", "complex16u"}, 1, 128, 127.5},
};

bool aw_sample_format_parse(const char *name, aw_sample_format *format)
{
    const size_t length = strcspn(name, "_");
    const bool big_endian = strcasecmp(name + length, "_be") == 0;
    if (name[length] && !big_endian && strcasecmp(name + length, "_le") != 0)
        return false;
    for (aw_sample_type type = 0; type < AW_SAMPLE_TYPE_COUNT; type++) {
        for (const char *const *known = types[type].names; *known; known++) {
            if (strlen(*known) == length && strncasecmp(name, *known, length) == 0) {
                *format = (aw_sample_format){.type = type, .big_endian = big_endian};
                return true;
            }
        }
    }
    return false;
}

bool aw_sample_format_option(const char *option, aw_sample_format *format, aw_error *error)
{
    return aw_sample_format_parse(option, format) ||
           aw_fail(error, "--format %s: no such sample format; use cf32, cs16, cs8 or cu8", option);
}

bool aw_sample_format_of_path(const char *path, aw_sample_format *format)
{
    const char *dot = strrchr(path, '.');
    return dot && aw_sample_format_parse(dot + 1, format);
}

const char *aw_sample_type_name(aw_sample_type type)
{
    return types[type].names[0];
}

size_t aw_sample_bytes(aw_sample_format format)
{
    return 2 * types[format.type].part_bytes;
}

static double full_scale(aw_sample_format format)
{
    return format.full_scale > 0 ? format.full_scale : types[format.type].half_range;
}

static bool needs_swap(aw_sample_format format)
{
    return format.big_endian != (__BYTE_ORDER__ == __ORDER_BIG_ENDIAN__);
}

bool aw_sample_format_is_native(aw_sample_format format)
{
    return format.type == AW_SAMPLE_F32 && !needs_swap(format) && !format.polar &&
           full_scale(format) == 1;
}

static void swap_bytes(uint8_t *bytes, size_t part_count, size_t part_bytes)
{
    for (size_t part = 0; part < part_count; part++, bytes += part_bytes) {
        for (size_t low = 0, high = part_bytes - 1; low < high; low++, high--) {
            const uint8_t byte = bytes[low];
            bytes[low] = bytes[high];
            bytes[high] = byte;
        }
    }
}

/* One flat loop a type, which the compiler vectorises. `real` is wide enough for the type. */
#define DECODE(type, real)                                                                         \
    for (size_t i = 0; i < 2 * count; i++)                                                         \
    parts[i] = (float)(((real)((const type *)stored)[i] - (real)zero) * (real)scale)

/* NOLINTNEXTLINE(readability-function-cognitive-complexity): a table of loops */
static void decode_parts(aw_sample_format format, void *stored, size_t count, aw_cf *samples)
{
    if (needs_swap(format))
        swap_bytes(stored, 2 * count, types[format.type].part_bytes);
    float *restrict parts = (float *)samples;
    const double zero = types[format.type].zero;
    const double scale = 1 / full_scale(format);
    switch (format.type) {
        /* clang-format off */
    case AW_SAMPLE_F32: DECODE(float, float); break;
    case AW_SAMPLE_F64: DECODE(double, double); break;
    case AW_SAMPLE_S32: DECODE(int32_t, float); break;
    case AW_SAMPLE_U32: DECODE(uint32_t, double); break;
    case AW_SAMPLE_S16: DECODE(int16_t, float); break;
    case AW_SAMPLE_U16: DECODE(uint16_t, float); break;
    case AW_SAMPLE_S8:  DECODE(int8_t, float); break;
    default:            DECODE(uint8_t, float); break;
        /* clang-format on */
    }
}

void aw_samples_decode(aw_sample_format format, void *stored, size_t count, aw_cf *samples)
{
    decode_parts(format, stored, count, samples);
    for (size_t n = 0; format.polar && n < count; n++) {
        const double radians = cimagf(samples[n]) * full_scale(format);
        samples[n] = crealf(samples[n]) * aw_complex((float)cos(radians), (float)sin(radians));
    }
}

/* Stores part `i`, and returns whether it had to be clipped. */
static bool encode_part(aw_sample_type type, double value, void *stored, size_t i)
{
    if (type == AW_SAMPLE_F32) {
        ((float *)stored)[i] = (float)value;
        return false;
    }
    if (type == AW_SAMPLE_F64) {
        ((double *)stored)[i] = value;
        return false;
    }
    const type_description *described = &types[type];
    const double lowest = described->zero > 0 ? 0 : -described->half_range;
    const double step = rint(value + described->zero);
    const int64_t code = (int64_t)fmin(fmax(step, lowest), lowest + 2 * described->half_range - 1);
    if (described->part_bytes == 4)
        ((uint32_t *)stored)[i] = (uint32_t)code;
    else if (described->part_bytes == 2)
        ((uint16_t *)stored)[i] = (uint16_t)code;
    else
        ((uint8_t *)stored)[i] = (uint8_t)code;
    return (double)code != step;
}

size_t aw_samples_encode(aw_sample_format format, const aw_cf *samples, size_t count, void *stored)
{
    const double scale = full_scale(format);
    size_t clipped = 0;
    for (size_t n = 0; n < count; n++) {
        const bool i_clipped = encode_part(format.type, crealf(samples[n]) * scale, stored, 2 * n);
        const bool q_clipped =
            encode_part(format.type, cimagf(samples[n]) * scale, stored, 2 * n + 1);
        clipped += i_clipped || q_clipped;
    }
    if (needs_swap(format))
        swap_bytes(stored, 2 * count, types[format.type].part_bytes);
    return clipped;
}
