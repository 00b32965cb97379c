#include "daemon/options.h"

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

/* The place of `word` among words divided by '|', or -1. */
static int find_alternative(const char *alternatives, const char *word)
{
    for (int place = 0;; place++) {
        const size_t length = strcspn(alternatives, "|");
        if (length == strlen(word) && strncasecmp(alternatives, word, length) == 0)
            return place;
        if (alternatives[length] == '\0')
            return -1;
        alternatives += length + 1;
    }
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

static bool set_number(const aw_option *option, double *field, const char *text, aw_error *error)
{
    double number = 0;
    if (!aw_text_number(text, &number))
        return aw_fail(error, "cannot be '%.80s'; write a number, such as 4, -2.5, 20e6 or 5.18G",
                       text);
    const bool limited = option->minimum != 0 || option->maximum != 0;
    if (limited && (number < option->minimum || number > option->maximum))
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
