/* Steps through the members of a JSON object or list, and has Jansson parse one at a time. Given
 * a whole document, Jansson can take eighty times its size in memory. */
#pragma once

#include <jansson.h>

#include "dsp/error.h"

enum { AW_MAX_JSON_VALUE_BYTES = 1 << 20, AW_MAX_JSON_MEMBERS = 1000000 };

typedef struct {
    const char *text;
    const char *end;
    const char *at;
    const char *name; /* for messages */
    aw_error *error;
    size_t member_count;
    bool failed; /* after which every step finds nothing */
} aw_json_walk;

/* Takes this punctuation, if it comes next. */
bool aw_json_accept(aw_json_walk *walk, char mark);

/* Whether another member comes before the closing mark. `index` counts those so far. */
bool aw_json_has_member(aw_json_walk *walk, char closing, size_t index);

/* These two return a new reference, or NULL after a failure. A key is taken with its colon. */
json_t *aw_json_take_key(aw_json_walk *walk);
json_t *aw_json_take_value(aw_json_walk *walk);

/* Fails unless the text has ended. */
void aw_json_finish(aw_json_walk *walk);
