/* Tells a value in the configuration file from its quotation marks and from a comment after it. */
#pragma once

#include "daemon/options/options.h"

typedef struct {
    const char *start; /* NULL if there is a stray quotation mark */
    size_t length;
    const char *doubtful_comment; /* one that may have been meant as part of it, or NULL */
} aw_config_value;

/* `written` is the rest of the line after the key and '=', from its first word on. */
aw_config_value aw_config_value_find(const aw_option *option, const char *written);
