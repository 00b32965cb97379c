/* Sets options from one origin: a file, or the command line. Within it a list adds up over its
 * mentions, and as a whole it replaces what an earlier origin gave. */
#pragma once

#include "daemon/options/options.h"
#include "daemon/options/text_pool.h"

/* Starts with only `pool` set, which text values will point into. */
typedef struct {
    aw_text_pool **pool;
    struct aw_open_list *lists;
} aw_option_reader;

/* The error is a phrase to follow the option's name. */
bool aw_option_read(aw_option_reader *reader, aw_binding binding, const char *text,
                    aw_error *error);

/* Sets the lists, and frees the reader; so call it after a failure too. Returns false if memory
 * ran out. */
bool aw_option_reader_finish(aw_option_reader *reader);

/* The pool's copy of a path, with "~" expanded, or NULL if memory runs out. */
const char *aw_option_keep_path(aw_text_pool **pool, const char *path);
