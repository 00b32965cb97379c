#include "radio/file/array.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>
#include <sys/param.h>

#include "radio/corrections.h"

static bool is_real_vector(const aw_array *array)
{
    return !array->is_complex && MIN(array->inner, array->outer) == 1;
}

aw_array_layout aw_array_lay_out(const aw_array *array)
{
    const uint64_t length = MAX(array->inner, array->outer);
    const uint64_t lanes = MIN(array->inner, array->outer);
    const uint64_t lanes_per_channel = array->is_complex ? 1 : 2;
    if (is_real_vector(array))
        return (aw_array_layout){.length = length / 2, .lane_count = 2, .channel_count = 1};
    if (lanes % lanes_per_channel != 0 || lanes / lanes_per_channel > AW_MAX_INTERLEAVED)
        return (aw_array_layout){0};
    return (aw_array_layout){.length = length,
                             .lane_count = (size_t)lanes,
                             .channel_count = (size_t)(lanes / lanes_per_channel),
                             .planar = lanes > 1 && array->inner > array->outer};
}

bool aw_array_check(const aw_array *array, const char *file_name, aw_error *warning,
                    aw_error *error)
{
    if (array->inner == 0 || array->outer == 0)
        return aw_fail(error, "%s: %.80s is empty; save it again with its samples", file_name,
                       array->name);
    if (aw_array_lay_out(array).channel_count == 0)
        return aw_fail(error,
                       "%s: %.80s has %" PRIu64 " by %" PRIu64 " %s numbers; save one complex "
                       "vector, two real ones side by side, or up to %d channels of either",
                       file_name, array->name, array->inner, array->outer,
                       array->is_complex ? "complex" : "real", AW_MAX_INTERLEAVED);
    if (is_real_vector(array))
        aw_fail(warning, "%s: %.80s is real, so its numbers are taken for I and Q by turns",
                file_name, array->name);
    return true;
}

static bool is_among(const char *word, size_t length, const char *const *names)
{
    for (; *names; names++) {
        if (strlen(*names) == length && strncasecmp(word, *names, length) == 0)
            return true;
    }
    return false;
}

char aw_array_part_named(const char *name)
{
    static const char *const i_names[] = {"i", "re", "real", "idata", "inphase", NULL};
    static const char *const q_names[] = {"q",     "im",         "imag", "imaginary",
                                          "qdata", "quadrature", NULL};
    static const char letters[] = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ";
    char part = 0;
    while (*name) {
        const size_t length = strspn(name, letters);
        if (is_among(name, length, i_names))
            part = 'I';
        else if (is_among(name, length, q_names))
            part = 'Q';
        name += MAX(length, 1);
    }
    return part;
}

typedef struct {
    const aw_array *arrays;
    size_t count;
    const char *file_name;
    aw_error *error;
} search;

typedef bool array_test(const aw_array *array);

static bool could_be_samples(const aw_array *array)
{
    return aw_array_lay_out(array).length > 1;
}

static bool is_complex_samples(const aw_array *array)
{
    return array->is_complex && could_be_samples(array);
}

static bool is_real_table(const aw_array *array)
{
    return !is_real_vector(array) && could_be_samples(array);
}

static bool is_i(const aw_array *array)
{
    return is_real_vector(array) && could_be_samples(array) &&
           aw_array_part_named(array->name) == 'I';
}

static bool is_q(const aw_array *array)
{
    return is_real_vector(array) && could_be_samples(array) &&
           aw_array_part_named(array->name) == 'Q';
}

static bool is_no_scalar(const aw_array *array)
{
    return array->inner > 1 || array->outer > 1;
}

/* Returns how many pass, and gives the last of them. */
static size_t find_all(const search *self, array_test *passes, const aw_array **last)
{
    size_t found = 0;
    for (size_t i = 0; i < self->count; i++) {
        if (passes(&self->arrays[i])) {
            *last = &self->arrays[i];
            found++;
        }
    }
    return found;
}

static aw_error list_names(const search *self, array_test *passes)
{
    aw_error list = {"none"};
    size_t length = 0;
    for (size_t i = 0; i < self->count && length < 200; i++) {
        if (passes(&self->arrays[i]))
            length += (size_t)sprintf(list.text + length, "%s%.60s", length > 0 ? ", " : "",
                                      self->arrays[i].name);
    }
    if (length >= 200)
        memcpy(list.text + length, ", ...", sizeof ", ...");
    return list;
}

/* A name's last part will do, without its structure or group, if no other ends in it. */
static const aw_array *find_named(const search *self, const char *name, size_t length)
{
    const aw_array *found = NULL;
    size_t matches = 0;
    for (const aw_array *array = self->arrays; array < self->arrays + self->count; array++) {
        const size_t whole = strlen(array->name);
        if (whole < length || strncmp(array->name + whole - length, name, length) != 0)
            continue;
        if (whole == length)
            return array;
        if (strchr("./", array->name[whole - length - 1])) {
            found = array;
            matches++;
        }
    }
    if (matches != 1)
        aw_fail(self->error, "%s has %s array of numbers called '%.*s'; give --variable one of: %s",
                self->file_name, matches ? "more than one" : "no", (int)MIN(length, 60), name,
                list_names(self, is_no_scalar).text);
    return matches == 1 ? found : NULL;
}

static bool check_pair(const search *self, const aw_array_choice *choice)
{
    const aw_array *i = choice->first, *q = choice->q;
    return (is_real_vector(i) && is_real_vector(q) && i->format.type == q->format.type &&
            i->format.big_endian == q->format.big_endian) ||
           aw_fail(self->error,
                   "%s: %.80s and %.80s cannot be I and Q; save them as real vectors of one type",
                   self->file_name, i->name, q->name);
}

static bool choose_named(const search *self, const char *variable, aw_array_choice *choice)
{
    choice->first = find_named(self, variable, strlen(variable));
    const char *comma = strchr(variable, ',');
    if (choice->first || !comma)
        return choice->first != NULL;
    const char *second = comma + 1 + strspn(comma + 1, " ");
    choice->first = find_named(self, variable, (size_t)(comma - variable));
    choice->q = choice->first ? find_named(self, second, strlen(second)) : NULL;
    return choice->q && check_pair(self, choice);
}

bool aw_array_choose(const aw_array *arrays, size_t count, const char *variable,
                     const char *file_name, aw_array_choice *choice, aw_error *error)
{
    const search self = {arrays, count, file_name, error};
    *choice = (aw_array_choice){0};
    if (variable)
        return choose_named(&self, variable, choice);
    const aw_array *q = NULL;
    if (find_all(&self, is_complex_samples, &q) == 0 &&
        find_all(&self, is_i, &choice->first) == 1 && find_all(&self, is_q, &q) == 1) {
        choice->q = q;
        return check_pair(&self, choice);
    }
    static array_test *const kinds[] = {is_complex_samples, is_real_table, is_no_scalar};
    for (size_t i = 0; i < sizeof kinds / sizeof *kinds; i++) {
        const size_t found = find_all(&self, kinds[i], &choice->first);
        if (found > 0)
            return found == 1 ||
                   aw_fail(error,
                           "%s holds several arrays that could be samples; give --variable one "
                           "of them%s: %s",
                           file_name, i == 2 ? ", or two as in --variable I,Q" : "",
                           list_names(&self, kinds[i]).text);
    }
    return aw_fail(error,
                   "%s holds no array of floats, or of integers of up to 32 bits; save the samples "
                   "as one complex vector",
                   file_name);
}
