#include "radio/file/sigmf/json_walk.h"

#include <string.h>
#include <sys/param.h>

static void fail(aw_json_walk *self, int lines_on, const char *why, const char *remedy)
{
    if (self->failed)
        return;
    long line = 1 + lines_on;
    for (const char *letter = self->text; letter < self->at; letter++)
        line += *letter == '\n';
    self->failed = true;
    aw_fail(self->error, "%s, line %ld: %s; %s", self->name, line, why, remedy);
}

static const char must_be_json[] = "SigMF metadata must be valid JSON";

bool aw_json_accept(aw_json_walk *walk, char mark)
{
    walk->at += strspn(walk->at, " \t\r\n");
    if (walk->failed || *walk->at != mark)
        return false;
    walk->at += mark != '\0';
    return true;
}

bool aw_json_has_member(aw_json_walk *walk, char closing, size_t index)
{
    if (aw_json_accept(walk, closing))
        return false;
    if (index > 0 && !aw_json_accept(walk, ','))
        fail(walk, 0, "a comma or a closing bracket is missing", must_be_json);
    if (++walk->member_count > AW_MAX_JSON_MEMBERS)
        fail(walk, 0, "there are more than the limit of a million captures and annotations",
             "remove some");
    return !walk->failed;
}

json_t *aw_json_take_value(aw_json_walk *walk)
{
    if (walk->failed)
        return NULL;
    const size_t left = (size_t)(walk->end - walk->at);
    json_error_t fault;
    json_t *value = json_loadb(walk->at, MIN(left, AW_MAX_JSON_VALUE_BYTES),
                               JSON_DECODE_ANY | JSON_DISABLE_EOF_CHECK | JSON_DECODE_INT_AS_REAL |
                                   JSON_ALLOW_NUL,
                               &fault);
    if (value)
        walk->at += fault.position;
    else if (left > AW_MAX_JSON_VALUE_BYTES && fault.position > AW_MAX_JSON_VALUE_BYTES - 8)
        fail(walk, 0, "an entry is larger than the limit of 1 MiB", "shorten it");
    else
        fail(walk, fault.line - 1, fault.text, must_be_json);
    return value;
}

json_t *aw_json_take_key(aw_json_walk *walk)
{
    json_t *key = aw_json_take_value(walk);
    if (json_is_string(key) && aw_json_accept(walk, ':'))
        return key;
    json_decref(key);
    fail(walk, 0, "a key in quotes and a colon are missing", must_be_json);
    return NULL;
}

void aw_json_finish(aw_json_walk *walk)
{
    if (!aw_json_accept(walk, '\0'))
        fail(walk, 0, "there is more after the closing brace", must_be_json);
}
