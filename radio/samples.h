/* The ways in which radios and files store complex samples. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

#include "dsp/complex.h"
#include "dsp/error.h"

/* The type of I and of Q, which alternate. */
typedef enum {
    AW_SAMPLE_F32,
    AW_SAMPLE_F64,
    AW_SAMPLE_S32,
    AW_SAMPLE_U32,
    AW_SAMPLE_S16,
    AW_SAMPLE_U16,
    AW_SAMPLE_S8,
    AW_SAMPLE_U8,
    AW_SAMPLE_TYPE_COUNT,
} aw_sample_type;

typedef struct {
    aw_sample_type type;
    bool big_endian;
    bool polar;        /* magnitude and radians, in place of I and Q; it can be decoded only */
    double full_scale; /* the stored value that stands for 1. Zero means the type's whole range */
} aw_sample_format;

/* Reads a name in any letter case: ours ("cs16"), SigMF's ("ci16_be"), UHD's ("sc16") or GNU
 * Radio's ("cfile"). */
bool aw_sample_format_parse(const char *name, aw_sample_format *format);

/* The same for the value of --format. */
bool aw_sample_format_option(const char *option, aw_sample_format *format, aw_error *error);

/* The same for the extension of a file's name. */
bool aw_sample_format_of_path(const char *path, aw_sample_format *format);

/* Our name for a type, such as "cs16". */
const char *aw_sample_type_name(aw_sample_type type);

/* Of one complex sample. */
size_t aw_sample_bytes(aw_sample_format format);

/* Whether stored samples are already an array of aw_cf. */
bool aw_sample_format_is_native(aw_sample_format format);

/* `stored` is aligned for its type, and is scratch: its bytes may be swapped in place. */
void aw_samples_decode(aw_sample_format format, void *stored, size_t count, aw_cf *samples);

/* Rounds to the nearest step. Returns how many samples had to be clipped. */
size_t aw_samples_encode(aw_sample_format format, const aw_cf *samples, size_t count, void *stored);
