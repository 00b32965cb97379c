/* Reads options from an INI file. Any option's name is a key; sections only group them. */
#pragma once

#include "daemon/options/options.h"
#include "daemon/options/text_pool.h"

/* `text` is as aw_text_decode() returns it, and `name` is for errors, which give the line. Text
 * values point into `*pool`. */
bool aw_config_parse(const char *text, const char *name, const aw_option_group *groups,
                     size_t group_count, aw_text_pool **pool, aw_error *error);
