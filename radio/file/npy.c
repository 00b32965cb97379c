/* NumPy's .npy files: a Python dictionary that describes one array, and then its numbers. */
#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>

#include "radio/file/array.h"
#include "radio/file/cursor.h"
#include "radio/file/reader.h"

enum { MAX_HEADER_BYTES = 64 << 10, LEAD_BYTES = 12 };

static const uint64_t max_elements = UINT64_C(1) << 56;

/* Where the value of a key starts, or an empty string. */
static const char *value_of(const char *header, const char *key)
{
    const char *found = strstr(header, key);
    return found ? found + strlen(key) + strspn(found + strlen(key), "'\": ") : "";
}

/* As in "<c8". */
static bool read_type(const char *text, aw_array *array)
{
    static const struct {
        const char *code;
        aw_sample_type type;
    } types[] = {{"c8", AW_SAMPLE_F32}, {"c16", AW_SAMPLE_F64}, {"f4", AW_SAMPLE_F32},
                 {"f8", AW_SAMPLE_F64}, {"i4", AW_SAMPLE_S32},  {"u4", AW_SAMPLE_U32},
                 {"i2", AW_SAMPLE_S16}, {"u2", AW_SAMPLE_U16},  {"i1", AW_SAMPLE_S8},
                 {"u1", AW_SAMPLE_U8}};
    const char *code = text + strspn(text, "<>|=");
    const size_t length = strcspn(code, "'\"");
    for (size_t i = 0; i < sizeof types / sizeof *types; i++) {
        if (strlen(types[i].code) == length && strncmp(code, types[i].code, length) == 0) {
            array->format = (aw_sample_format){.type = types[i].type, .big_endian = *text == '>'};
            array->is_complex = *code == 'c';
            return true;
        }
    }
    return false;
}

/* NumPy has no complex integers, so people make them: [('i', '<i2'), ('q', '<i2')]. */
static bool read_pair_type(const char *text, aw_array *array)
{
    char first[16], i_type[8], q_type[8], end = 0;
    if (sscanf(text, "[('%15[^']', '%7[^']'), ('%*[^']', '%7[^']')%c", first, i_type, q_type,
               &end) != 4 ||
        end != ']' || aw_array_part_named(first) == 'Q' || strcmp(i_type, q_type) != 0 ||
        !read_type(i_type, array) || array->is_complex)
        return false;
    array->is_complex = true;
    return true;
}

/* Axes of length 1 do not count, and at most two others may be left. */
static bool read_shape(const char *text, bool fortran_order, aw_array *array)
{
    uint64_t axes[2] = {1, 1};
    size_t count = 0;
    if (*text++ != '(')
        return false;
    while (isdigit((unsigned char)*text)) {
        char *end = NULL;
        const uint64_t length = strtoull(text, &end, 10);
        text = end + strspn(end, "L, ");
        if (length == 1)
            continue;
        if (count == 2)
            return false;
        axes[count++] = length;
    }
    array->inner = axes[!fortran_order];
    array->outer = axes[fortran_order];
    return *text == ')' && (axes[0] == 0 || axes[1] <= max_elements / axes[0]);
}

static bool parse_header(const aw_file *file, const char *header, aw_array *array, aw_error *error)
{
    const char *type = value_of(header, "descr");
    const char *shape = value_of(header, "shape");
    if (strncmp(type, "|O", 2) == 0)
        return aw_fail(error,
                       "%s holds pickled Python objects, which are never loaded; save an array "
                       "of numpy.complex64",
                       file->name);
    if (!read_type(type, array) && !read_pair_type(type, array))
        return aw_fail(error,
                       "%s holds numbers of type %.*s, which ampwatch does not read; save them "
                       "with astype(numpy.complex64)",
                       file->name, (int)strcspn(type, *type == '[' ? "]" : "'\"") % 80, type);
    if (!read_shape(shape, *value_of(header, "fortran_order") == 'T', array))
        return aw_fail(error, "%s has the shape %.*s); save a vector, or an array with two axes",
                       file->name, (int)strcspn(shape, ")") % 80, shape);
    return true;
}

static bool read_header(aw_file *file, aw_array *array, aw_error *error)
{
    aw_buffer *input = &file->input;
    if (input->size < LEAD_BYTES || memcmp(input->data, "\x93NUMPY", 6) != 0)
        return aw_fail(error, "%s is not a NumPy array; if tofile() wrote it, pass --format",
                       file->name);
    aw_cursor cursor = {.data = input->data + 8, .size = LEAD_BYTES - 8};
    const size_t length = (size_t)aw_take_unsigned(&cursor, input->data[6] == 1 ? 2 : 4);
    aw_buffer_drop(input, LEAD_BYTES - cursor.size);
    if (length <= MAX_HEADER_BYTES && !aw_buffer_await(input, length, error))
        return false;
    if (length > MAX_HEADER_BYTES || input->size < length)
        return aw_fail(error,
                       "%s: its header is cut short, or is over the limit of %d KiB; save it again",
                       file->name, MAX_HEADER_BYTES >> 10);
    char *header = strndup((const char *)input->data, length);
    aw_buffer_drop(input, length);
    const bool parsed = header ? parse_header(file, header, array, error)
                               : aw_fail(error, "%s: out of memory", file->name);
    free(header);
    return parsed;
}

/* Seeks to a channel's lanes, which lie one after another. */
static bool open_planar(aw_file *file, const aw_array *array, uint64_t length, size_t channel,
                        aw_error *error)
{
    if (!file->path)
        return aw_fail(error,
                       "%s has its rows one after another, which cannot be read from a pipe; name "
                       "the file",
                       file->name);
    const uint64_t channel_bytes = length * aw_sample_bytes(array->format);
    const uint64_t start = file->input.position + channel * channel_bytes;
    if (start + channel_bytes / 2 > (uint64_t)file->input.source.length)
        return aw_fail(error, "%s is cut short before the samples wanted; copy it again",
                       file->name);
    if (!aw_buffer_seek(&file->input, start, error))
        return false;
    if (array->is_complex)
        return aw_file_unpack(file, array->format, channel_bytes, error);

    aw_buffer second = {0};
    aw_bytes i, q;
    if (!aw_buffer_into_bytes(&file->input, channel_bytes / 2, &i, error))
        return false;
    if (aw_buffer_open(&second, file->path, error) &&
        aw_buffer_seek(&second, start + channel_bytes / 2, error) &&
        aw_buffer_into_bytes(&second, channel_bytes / 2, &q, error))
        return aw_file_unpack_planes(file, array->format, i, q, error);
    i.close(i.state);
    aw_buffer_close(&second);
    return false;
}

bool aw_npy_open(aw_file *file, aw_error *error)
{
    aw_array array = {.name = "its array"};
    aw_error warning = {""};
    if (!read_header(file, &array, error) || !aw_array_check(&array, file->name, &warning, error))
        return false;
    if (*warning.text)
        *aw_notices_add(&file->warnings) = warning;
    const aw_array_layout layout = aw_array_lay_out(&array);
    size_t channel = 0;
    if (!aw_file_choose_channel(file, layout.channel_count, &channel, error))
        return false;
    file->channel_taken = layout.planar;
    file->promised_samples = layout.length * (layout.planar ? 1 : layout.channel_count);
    if (layout.planar)
        return open_planar(file, &array, layout.length, channel, error);
    return aw_file_unpack(file, array.format,
                          file->promised_samples * aw_sample_bytes(array.format), error);
}
