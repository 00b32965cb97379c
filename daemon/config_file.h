/* Reads options from an INI file. Any option's name is a key; sections only group them. */
#pragma once

#include "daemon/options.h"

typedef struct aw_text_pool {
    struct aw_text_pool *next;
    char text[];
} aw_text_pool;

void aw_text_pool_free(aw_text_pool *pool);

/* `text` is as aw_text_decode() returns it, and `name` is for errors, which give the line. Text
 * values point into `*pool`, a list that holds each distinct one once and starts as NULL. */
bool aw_config_parse(const char *text, const char *name, const aw_option_group *groups,
                     size_t group_count, aw_text_pool **pool, aw_error *error);
