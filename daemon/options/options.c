#include "daemon/options/options.h"

#include <limits.h>
#include <math.h>
#include <stdint.h>
#include <stdio.h>
#include <string.h>

#include "radio/text.h"

static aw_binding closest(const aw_option_group *groups, size_t group_count, const char *name,
                          size_t limit)
{
    aw_binding best = {0};
    for (const aw_option_group *group = groups; group < groups + group_count; group++) {
        for (const aw_option *row = group->options; row < group->options + group->count; row++) {
            const size_t distance = aw_text_distance(row->name, name);
            if (distance < limit) {
                limit = distance;
                best = (aw_binding){row, (char *)group->values + row->offset};
            }
        }
    }
    return best;
}

aw_binding aw_option_find(const aw_option_group *groups, size_t group_count, const char *name)
{
    return closest(groups, group_count, name, 1);
}

const char *aw_option_nearest(const aw_option_group *groups, size_t group_count, const char *name)
{
    const aw_option *option = closest(groups, group_count, name, SIZE_MAX).option;
    return option ? option->name : "help";
}

static int find_alternative(const char *alternatives, const char *word)
{
    return aw_text_choice(alternatives, word, strlen(word));
}

bool aw_option_is_list(const aw_option *option)
{
    return option->kind == AW_OPTION_TEXT && aw_text_has_suffix(option->value, ",...");
}

bool aw_option_is_path(const aw_option *option)
{
    return option->kind == AW_OPTION_TEXT &&
           find_alternative("FILE|DIR|PATH|SPEC|ENDPOINT|ENDPOINTS", option->value) >= 0;
}

bool aw_option_holds_names(const aw_option *option)
{
    return option->kind == AW_OPTION_TEXT &&
           find_alternative("NAME|ADDRESS=NAME,...", option->value) >= 0;
}

static bool refuse_alternative(const aw_option *option, const char *text, aw_error *error)
{
    return aw_fail(error, "cannot be '%.80s'; choose from %s", text, option->value);
}

static bool set_flag(bool *field, const char *text, aw_error *error)
{
    const int place = find_alternative("no|yes|false|true|off|on|0|1", text);
    if (place < 0)
        return aw_fail(error, "cannot be '%.80s'; write yes or no", text);
    *field = place % 2;
    return true;
}

static bool set_choice(const aw_option *option, int *field, const char *text, aw_error *error)
{
    const int place = find_alternative(option->value, text);
    if (place < 0)
        return refuse_alternative(option, text, error);
    *field = place;
    return true;
}

typedef struct {
    const char *name; /* as an option's value has it */
    bool (*read)(const char *text, double *value);
    double size; /* in what `read` gives */
    const char *examples;
} unit;

static const unit *unit_of(const aw_option *option)
{
    static const unit units[] = {
        {"SECONDS", aw_text_duration, 1, "a time, such as 30, 250ms, 5s, 10min or 1h"},
        {"MICROSECONDS", aw_text_duration, 1e-6, "a time, such as 100, 16us or 2ms"},
        {"NANOSECONDS", aw_text_duration, 1e-9, "a time, such as 50, 50ns or 0.1us"},
        {"BYTES", aw_text_size, 1, "a size, such as 4096, 100MB, 1G or 2GiB"},
        {"MB", aw_text_size, 1e6, "a size, such as 100, 100MB or 1G"},
        {NULL, NULL, 1, "a number, such as 4, -2.5, 20e6 or 5.18G"},
    };
    const unit *found = units;
    while (found->name && strcmp(found->name, option->value) != 0)
        found++;
    return found;
}

static bool is_in_range(const aw_option *option, double number)
{
    return (option->minimum == 0 && option->maximum == 0) ||
           (number >= option->minimum && number <= option->maximum);
}

/* A bare number is in the option's own unit. "100M" is none where 100 million MB is out of range,
 * and "10m" is none where it can be minutes. */
static bool read_quantity(const aw_option *option, const char *text, double *number)
{
    const unit *own = unit_of(option);
    const bool bare = aw_text_number(text, number);
    const bool minutes = strcmp(option->value, "SECONDS") == 0 && strchr(text, 'm');
    if (bare && is_in_range(option, *number) && !minutes)
        return true;
    const bool is_digits = text[strspn(text, "0123456789+-.eE ")] == '\0';
    double quantity = 0;
    if (!own->read || is_digits || !own->read(text, &quantity))
        return bare;
    *number = quantity / own->size;
    if (option->kind == AW_OPTION_INTEGER && own->size > 1 && *number >= 1)
        *number = rint(*number); /* 1 GiB is no whole number of MB */
    return true;
}

static bool set_number(const aw_option *option, double *field, const char *text, aw_error *error)
{
    double number = 0;
    if (!read_quantity(option, text, &number))
        return aw_fail(error, "cannot be '%.80s'; write %s", text, unit_of(option)->examples);
    if (!is_in_range(option, number))
        return aw_fail(error, "cannot be %.80s; give %s from %.10g to %.10g", text, option->value,
                       option->minimum, option->maximum);
    *field = number;
    return true;
}

static bool set_integer(const aw_option *option, int *field, const char *text, aw_error *error)
{
    double number = 0;
    if (!set_number(option, &number, text, error))
        return false;
    if (option->kind == AW_OPTION_MEGAHERTZ && number >= 1e6)
        number /= 1e6;
    if (strchr(option->value, '|')) {
        char plain[32];
        (void)snprintf(plain, sizeof plain, "%.17g", number);
        if (find_alternative(option->value, plain) < 0)
            return refuse_alternative(option, text, error);
    }
    if (number != rint(number) || fabs(number) > INT_MAX)
        return aw_fail(error, "cannot be %.80s; give a whole number, at most %d", text, INT_MAX);
    *field = (int)number;
    return true;
}

bool aw_option_set(aw_binding binding, const char *text, aw_error *error)
{
    const aw_option *option = binding.option;
    if (*text == '\0')
        return aw_fail(error, "has no value; give %s", option->value ? option->value : "yes or no");
    switch (option->kind) {
    case AW_OPTION_FLAG:
        return set_flag(binding.field, text, error);
    case AW_OPTION_INTEGER:
    case AW_OPTION_MEGAHERTZ:
        return set_integer(option, binding.field, text, error);
    case AW_OPTION_NUMBER:
        return set_number(option, binding.field, text, error);
    case AW_OPTION_CHOICE:
        return set_choice(option, binding.field, text, error);
    case AW_OPTION_TEXT:
        *(const char **)binding.field = text;
        break;
    }
    return true;
}

static bool fields_equal(aw_option_kind kind, const void *a, const void *b)
{
    if (kind == AW_OPTION_FLAG)
        return *(const bool *)a == *(const bool *)b;
    if (kind == AW_OPTION_NUMBER) {
        const double x = *(const double *)a, y = *(const double *)b;
        return x == y || (isnan(x) && isnan(y));
    }
    if (kind == AW_OPTION_TEXT) {
        const char *x = *(const char *const *)a, *y = *(const char *const *)b;
        return x && y ? strcmp(x, y) == 0 : x == y;
    }
    return *(const int *)a == *(const int *)b;
}

bool aw_option_groups_equal(aw_option_group a, aw_option_group b)
{
    for (const aw_option *row = a.options; row < a.options + a.count; row++)
        if (!fields_equal(row->kind, (char *)a.values + row->offset,
                          (char *)b.values + row->offset))
            return false;
    return true;
}
