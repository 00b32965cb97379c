/* Arrays of numbers as NumPy, MATLAB and LabVIEW save them: which one holds the samples, and how.
 */
#pragma once

#include <stdint.h>

#include "radio/samples.h"

enum { AW_MAX_ARRAYS = 1024, AW_ARRAY_NAME_BYTES = 256 };

typedef struct {
    char name[AW_ARRAY_NAME_BYTES];
    uint64_t inner; /* the length of the axis whose elements are neighbours in the file */
    uint64_t outer; /* and of the other, which is 1 for a vector */
    bool is_complex;
    aw_sample_format format;
} aw_array;

/* Time runs along the longer axis, and the lanes lie across it. A complex lane is a channel, and
 * two real ones are a channel's I and Q. A real vector is taken for I and Q by turns. */
typedef struct {
    uint64_t length; /* in samples of one channel */
    size_t lane_count;
    size_t channel_count; /* zero if the array cannot be samples */
    bool planar;          /* each lane lies in one piece, instead of taking turns with the others */
} aw_array_layout;

aw_array_layout aw_array_lay_out(const aw_array *array);

/* Checks that the array can be samples. `warning` is left alone unless that takes a guess. */
bool aw_array_check(const aw_array *array, const char *file_name, aw_error *warning,
                    aw_error *error);

typedef struct {
    const aw_array *first;
    const aw_array *q; /* NULL, unless `first` is a vector that has only I */
} aw_array_choice;

/* Finds the array that `variable` names, or the two that it names as in "I,Q". Without one, finds
 * the only complex array, or else vectors called I and Q, or else the only array of any kind. */
bool aw_array_choose(const aw_array *arrays, size_t count, const char *variable,
                     const char *file_name, aw_array_choice *choice, aw_error *error);

/* 'I' or 'Q' for a name such as "I", "imag", "rx_q" or "Real (V)", and otherwise zero. */
char aw_array_part_named(const char *name);
