/* The arrays of numbers in a MATLAB file, through matio. Only the helper links this. */
#pragma once

#include <matio.h>

#include "radio/file/array.h"
#include "radio/file/tuning.h"

typedef struct {
    const char *name; /* the file's, for messages */
    mat_t *file;
    aw_tuning tuning;
    size_t count;
    aw_array arrays[AW_MAX_ARRAYS]; /* a structure's are called like "capture.iq" */
    matvar_t *variables[AW_MAX_ARRAYS];
    matvar_t *outermost[AW_MAX_ARRAYS + 1];
    bool has_more; /* than fit */
} aw_matlab_variables;

/* What it opens and allocates is kept until the process ends. */
bool aw_matlab_list(const char *path, const char *name, aw_matlab_variables *list, aw_error *error);

/* Whether each read of the array unpacks it from its start. */
bool aw_matlab_is_packed(const aw_matlab_variables *list, const aw_array *array);

/* Reads elements in the order that they are stored: part of one column, or whole columns.
 * `imaginary` is used only if the array is complex. */
bool aw_matlab_read(const aw_matlab_variables *list, const aw_array *array, uint64_t first,
                    uint64_t count, void *real, void *imaginary, aw_error *error);
