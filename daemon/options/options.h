/* Options described by tables. One row gives a flag, a configuration key and a line of help. */
#pragma once

#include <stddef.h>

#include "dsp/count.h"
#include "dsp/error.h"

typedef enum {
    AW_OPTION_FLAG,      /* bool */
    AW_OPTION_INTEGER,   /* int */
    AW_OPTION_MEGAHERTZ, /* int; written 20, 20 MHz or 20e6 */
    AW_OPTION_NUMBER,    /* double; written 20e6, 20M or 20 MHz */
    AW_OPTION_TEXT,      /* const char * */
    AW_OPTION_CHOICE,    /* an enum or int: the word's place among the alternatives */
} aw_option_kind;

typedef struct {
    const char *name; /* without the dashes */
    /* What the help calls the value, such as "HZ". Alternatives, as in "5|10|20" or "bcc|ldpc",
     * are the only values that a choice or an integer takes. NULL for a flag. Some names also say
     * how the value may be written:
     *   SECONDS, MICRO- and NANOSECONDS   with a unit of time
     *   BYTES, MB                         with a unit of size
     *   FILE, DIR, PATH, SPEC, ENDPOINT   with ~ for a home folder
     *   NAME, ADDRESS=NAME,...            in people's own words, such as "AP #1"
     *   any that ends in ",..."           as a list, to which each mention adds */
    const char *value;
    const char *help;
    aw_option_kind kind;
    size_t offset;  /* of the field within the group's values */
    double minimum; /* of a number or an integer. There is no limit if both are zero */
    double maximum;
} aw_option;

typedef struct {
    const char *title;
    const aw_option *options;
    size_t count;
    void *values; /* a struct that holds the defaults beforehand */
} aw_option_group;

#define AW_OPTION_GROUP(title, table, values)                                                      \
    ((aw_option_group){title, table, AW_COUNT(table), values})

/* An option together with the field that it sets. */
typedef struct {
    const aw_option *option; /* NULL if there is none */
    void *field;
} aw_binding;

/* Letter case does not matter in `name`, and '_' or ' ' may stand for '-'. */
aw_binding aw_option_find(const aw_option_group *groups, size_t group_count, const char *name);

/* The name that `name` is most likely a slip for. */
const char *aw_option_nearest(const aw_option_group *groups, size_t group_count, const char *name);

bool aw_option_is_list(const aw_option *option);
bool aw_option_is_path(const aw_option *option);
bool aw_option_holds_names(const aw_option *option);

/* Text is not copied, nor expanded, nor added to a list: option_reader.h does those.
 * The error is a phrase to follow the option's name. */
bool aw_option_set(aw_binding binding, const char *text, aw_error *error);

/* Whether two groups made from one table hold the same values. */
bool aw_option_groups_equal(aw_option_group a, aw_option_group b);
