#include "radio/file/matlab/variables.h"

#include <hdf5.h>
#include <stdio.h>

#include "radio/file/buffer.h"
#include "radio/file/cursor.h"

enum { MAX_DEPTH = 4, FILE_HEADER_BYTES = 128, TAG_BYTES = 8 };

/* matio reports some failures only to its log. */
static aw_error complaint;

/* NOLINTNEXTLINE(readability-non-const-parameter): matio's signature */
static void on_log(int level, char *message)
{
    if (level <= MATIO_LOG_LEVEL_CRITICAL && !*complaint.text)
        aw_fail(&complaint, "%.*s", (int)strcspn(message, "\n"), message);
}

/* matio 1.5.23 has HDF5 put a zero in place of the last letter of a class's name, if the file has
 * it padded instead of ended, as h5py's have. This leaves such text as it is. */
/* NOLINTNEXTLINE(readability-function-size): HDF5's signature */
static herr_t keep_text(hid_t from, hid_t to, H5T_cdata_t *request, size_t count, size_t stride,
                        size_t background_stride, void *text, void *background, hid_t transfer)
{
    (void)count, (void)stride, (void)background_stride, (void)text, (void)background,
        (void)transfer;
    const bool applies =
        request->command != H5T_CONV_INIT || (H5Tget_size(from) == H5Tget_size(to) &&
                                              !H5Tis_variable_str(from) && !H5Tis_variable_str(to));
    return applies ? 0 : -1;
}

static bool damaged(const aw_matlab_variables *list, aw_error *error)
{
    return aw_fail(error, "%s is damaged, or is not a MATLAB file%s%.200s%s; save it again",
                   list->name, *complaint.text ? " (" : "", complaint.text,
                   *complaint.text ? ")" : "");
}

static bool find_type(const matvar_t *variable, aw_sample_type *type)
{
    static const enum matio_classes classes[AW_SAMPLE_TYPE_COUNT] = {
        [AW_SAMPLE_F32] = MAT_C_SINGLE, [AW_SAMPLE_F64] = MAT_C_DOUBLE,
        [AW_SAMPLE_S32] = MAT_C_INT32,  [AW_SAMPLE_U32] = MAT_C_UINT32,
        [AW_SAMPLE_S16] = MAT_C_INT16,  [AW_SAMPLE_U16] = MAT_C_UINT16,
        [AW_SAMPLE_S8] = MAT_C_INT8,    [AW_SAMPLE_U8] = MAT_C_UINT8};
    for (*type = 0; *type < AW_SAMPLE_TYPE_COUNT; ++*type) {
        if (classes[*type] == variable->class_type)
            return !variable->isLogical;
    }
    return false;
}

/* It may be the rate or the frequency. Python's whole numbers are saved with 64 bits. */
static void note_scalar(aw_matlab_variables *list, matvar_t *variable, const char *key)
{
    const enum matio_classes class = variable->class_type;
    union {
        double f64;
        float f32;
        uint64_t u64;
        uint32_t u32;
    } value = {0};
    if (class < MAT_C_DOUBLE || class > MAT_C_UINT64 || Mat_SizeOfClass((int)class) < 4 ||
        Mat_VarReadDataLinear(list->file, variable, &value, 0, 1, 1) != 0)
        return;
    if (class == MAT_C_DOUBLE || class == MAT_C_SINGLE)
        aw_tuning_note(&list->tuning, key, class == MAT_C_DOUBLE ? value.f64 : value.f32);
    else
        aw_tuning_note(&list->tuning, key,
                       Mat_SizeOfClass((int)class) == 4 ? value.u32 : (double)value.u64);
}

static void add_variable(aw_matlab_variables *list, matvar_t *variable, const char *name,
                         int depth);

/* NOLINTNEXTLINE(misc-no-recursion): MAX_DEPTH bounds it */
static void add_members(aw_matlab_variables *list, matvar_t *parent, const char *name, int depth)
{
    const bool is_cell = parent->class_type == MAT_C_CELL;
    const size_t count =
        is_cell ? parent->dims[0] * parent->dims[1] : Mat_VarGetNumberOfFields(parent);
    char *const *fields = is_cell ? NULL : Mat_VarGetStructFieldnames(parent);
    for (size_t i = 0; i < count && i < AW_MAX_ARRAYS && parent->data; i++) {
        char member[AW_ARRAY_NAME_BYTES];
        if (is_cell)
            (void)snprintf(member, sizeof member, "%.180s{%zu}", name, i + 1);
        else
            (void)snprintf(member, sizeof member, "%.180s.%.64s", name, fields ? fields[i] : "");
        add_variable(list,
                     is_cell ? Mat_VarGetCell(parent, (int)i)
                             : Mat_VarGetStructFieldByIndex(parent, i, 0),
                     member, depth + 1);
    }
}

/* NOLINTNEXTLINE(misc-no-recursion) */
static void add_variable(aw_matlab_variables *list, matvar_t *variable, const char *name, int depth)
{
    if (!variable || variable->rank != 2 || !variable->dims)
        return;
    const bool is_scalar = variable->dims[0] == 1 && variable->dims[1] == 1;
    aw_array array = {
        .inner = variable->dims[0], .outer = variable->dims[1], .is_complex = variable->isComplex};
    if (variable->class_type == MAT_C_CELL || (variable->class_type == MAT_C_STRUCT && is_scalar)) {
        if (depth < MAX_DEPTH)
            add_members(list, variable, name, depth);
    } else if (is_scalar && !variable->isComplex) {
        note_scalar(list, variable, strrchr(name, '.') ? strrchr(name, '.') + 1 : name);
    } else if (find_type(variable, &array.format.type)) {
        list->has_more |= list->count == AW_MAX_ARRAYS;
        if (list->has_more)
            return;
        (void)snprintf(array.name, sizeof array.name, "%s", name);
        list->variables[list->count] = variable;
        list->arrays[list->count++] = array;
    }
}

/* matio makes up whatever is missing from a version 5 file, so this follows the variables' sizes.
 * All of I comes before any of Q, so there is no use in reading up to the cut. */
static bool check_whole(const char *path, const char *name, aw_error *error)
{
    aw_buffer input = {0};
    bool ok = aw_buffer_open(&input, path, error) &&
              aw_buffer_await(&input, FILE_HEADER_BYTES, error) && input.size >= FILE_HEADER_BYTES;
    const bool big_endian = ok && input.data[FILE_HEADER_BYTES - 2] == 'M';
    const uint64_t whole = (uint64_t)input.source.length;
    uint64_t position = FILE_HEADER_BYTES;
    while (ok && position + TAG_BYTES <= whole) {
        ok = aw_buffer_seek(&input, position, error) && aw_buffer_await(&input, TAG_BYTES, error);
        aw_cursor tag = {input.data, input.size, big_endian, false};
        aw_take_bytes(&tag, 4);
        position += TAG_BYTES + aw_take_unsigned(&tag, 4);
    }
    aw_buffer_close(&input);
    return (ok && position <= whole) ||
           aw_fail(error, "%s is truncated in the middle of a variable; copy it again", name);
}

bool aw_matlab_list(const char *path, const char *name, aw_matlab_variables *list, aw_error *error)
{
    list->name = name;
    list->tuning = AW_NO_TUNING;
    (void)Mat_LogInitFunc("matio", on_log);
    (void)H5Tregister(H5T_PERS_SOFT, "keep_text", H5T_C_S1, H5T_C_S1, keep_text);
    list->file = Mat_Open(path, MAT_ACC_RDONLY);
    if (!list->file)
        return damaged(list, error);
    if (Mat_GetVersion(list->file) == MAT_FT_MAT5 && !check_whole(path, name, error))
        return false;
    /* Reading a value loses matio's place in a version 5 file, so all are listed first. */
    size_t count = 0;
    while (count <= AW_MAX_ARRAYS && (list->outermost[count] = Mat_VarReadNextInfo(list->file)))
        count++;
    list->has_more = count > AW_MAX_ARRAYS;
    for (matvar_t **next = list->outermost; next < list->outermost + count; next++)
        add_variable(list, *next, (*next)->name ? (*next)->name : "", 0);
    if (list->has_more)
        return aw_fail(error, "%s has more than the limit of %d variables; save the samples alone",
                       name, AW_MAX_ARRAYS);
    if (list->count == 0 && *complaint.text)
        return damaged(list, error);
    *complaint.text = '\0'; /* it was about something else */
    return true;
}

bool aw_matlab_is_packed(const aw_matlab_variables *list, const aw_array *array)
{
    return Mat_GetVersion(list->file) == MAT_FT_MAT5 &&
           list->variables[array - list->arrays]->compression == MAT_COMPRESSION_ZLIB;
}

bool aw_matlab_read(const aw_matlab_variables *list, const aw_array *array, uint64_t first,
                    uint64_t count, void *real, void *imaginary, aw_error *error)
{
    matvar_t *variable = list->variables[array - list->arrays];
    mat_complex_split_t parts = {real, imaginary};
    void *data = array->is_complex ? &parts : real;
    int status = 0;
    if (Mat_GetVersion(list->file) == MAT_FT_MAT73) {
        /* There, a linear read lists every element's place. */
        const bool in_one_column = count <= array->inner;
        int start[] = {(int)(first % array->inner), (int)(first / array->inner)};
        int edge[] = {(int)(in_one_column ? count : array->inner),
                      (int)(in_one_column ? 1 : count / array->inner)};
        status = Mat_VarReadData(list->file, variable, data, start, (int[]){1, 1}, edge);
    } else {
        status = Mat_VarReadDataLinear(list->file, variable, data, (int)first, 1, (int)count);
    }
    return (status == 0 && !*complaint.text) || damaged(list, error);
}
