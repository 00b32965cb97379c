#include "daemon/config_file.h"

#include <ini.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "radio/text.h"

enum { LINE_BYTES = 4096 };

typedef struct {
    const char *rest;
    int line;
    const aw_option_group *groups;
    size_t group_count;
    aw_text_pool **pool;
    bool refused; /* the current line, for the reason in `problem` */
    aw_error problem;
} parser;

void aw_text_pool_free(aw_text_pool *pool)
{
    while (pool) {
        aw_text_pool *next = pool->next;
        free(pool);
        pool = next;
    }
}

/* Sharing equal texts keeps any number of reloads from growing the pool. */
static const char *keep(aw_text_pool **pool, const char *text)
{
    for (const aw_text_pool *entry = *pool; entry; entry = entry->next)
        if (strcmp(entry->text, text) == 0)
            return entry->text;
    const size_t size = strlen(text) + 1;
    aw_text_pool *entry = malloc(sizeof *entry + size);
    if (!entry)
        return NULL;
    memcpy(entry->text, text, size);
    entry->next = *pool;
    *pool = entry;
    return entry->text;
}

/* Text copied from a web page has no-break spaces, which only quotation marks keep. */
static void copy_line(char *line, const char *text, size_t length)
{
    static const char no_break_space[] = "\xC2\xA0";
    bool quoted = false;
    for (const char *end = text + length; text < end; text++) {
        quoted ^= *text == '"';
        if (!quoted && strncmp(text, no_break_space, 2) == 0) {
            *line++ = ' ';
            text++;
        } else {
            *line++ = *text;
        }
    }
    *line = '\0';
}

/* Which inih would drop without a word. */
static bool has_text_after_section(const char *line)
{
    const char *closing = line[strspn(line, " \t")] == '[' ? strchr(line, ']') : NULL;
    return closing && !strchr("#;", closing[1 + strspn(closing + 1, " \t")]);
}

/* Feeds inih. It would cut a long line in two, and does not tell its handler the line's number. */
static char *next_line(char *line, int capacity, void *context)
{
    parser *self = context;
    if (self->refused || *self->rest == '\0')
        return NULL;
    self->line++;
    const size_t length = strcspn(self->rest, "\n");
    if (length + 2 >= (size_t)capacity) {
        self->refused =
            !aw_fail(&self->problem, "the line is too long; keep it under %d bytes", capacity - 2);
        return NULL;
    }
    copy_line(line, self->rest, length);
    self->rest += length + (self->rest[length] == '\n');
    if (has_text_after_section(line))
        self->refused = !aw_fail(&self->problem,
                                 "there is text after the section's name; start a new line for it");
    return self->refused ? NULL : line;
}

/* Takes off quotation marks, or else a comment: a '#' or ';' after a space. */
static bool extract_value(const char *written, char value[LINE_BYTES])
{
    size_t length = 0;
    if (*written == '"' || *written == '\'') {
        const char *closing = strchr(written + 1, *written);
        if (!closing || !strchr("#;", closing[1 + strspn(closing + 1, " \t")]))
            return false;
        length = (size_t)(closing - ++written);
    } else {
        for (size_t start = 0; !strchr("#;", written[start]);) { /* a word at a time */
            length = start + strcspn(written + start, " \t");
            start = length + strspn(written + length, " \t");
        }
    }
    *(char *)mempcpy(value, written, length) = '\0';
    return true;
}

static bool set_key(parser *self, const char *key, const char *written)
{
    const aw_binding binding = aw_option_find(self->groups, self->group_count, key);
    if (!binding.option)
        return aw_fail(&self->problem, "unknown key '%.80s'; did you mean '%s'?", key,
                       aw_option_nearest(self->groups, self->group_count, key));
    const char *name = binding.option->name;
    char buffer[LINE_BYTES];
    if (!extract_value(written, buffer))
        return aw_fail(&self->problem,
                       "%s has a stray quotation mark; quote all of the value or "
                       "none",
                       name);
    if (strstr(buffer, AW_TEXT_REPLACEMENT))
        return aw_fail(&self->problem, "%s is in an unknown code page; save the file as UTF-8",
                       name);
    const char *value = binding.option->kind == AW_OPTION_TEXT ? keep(self->pool, buffer) : buffer;
    if (!value)
        return aw_fail(&self->problem, "out of memory");
    aw_error phrase;
    return aw_option_set(binding, value, &phrase) ||
           aw_fail(&self->problem, "%s %s", name, phrase.text);
}

static int take_pair(void *context, const char *section, const char *key, const char *value)
{
    (void)section;
    parser *self = context;
    self->refused = !set_key(self, key, value);
    return !self->refused;
}

bool aw_config_parse(const char *text, const char *name, const aw_option_group *groups,
                     size_t group_count, aw_text_pool **pool, aw_error *error)
{
    /* Debian's inih is configured through globals. */
    ini_allow_multiline = false; /* an indented key is a key */
    ini_allow_inline_comments = false;
    ini_stop_on_first_error = true;
    ini_max_line = LINE_BYTES;

    parser self = {.rest = text, .groups = groups, .group_count = group_count, .pool = pool};
    const bool parsed = ini_parse_stream(next_line, &self, take_pair, &self) == 0;
    if (parsed && !self.refused)
        return true;
    return aw_fail(error, "%s, line %d: %s", name, self.line,
                   self.refused
                       ? self.problem.text
                       : "this is not a setting; write KEY = VALUE, or # before a comment");
}
