#include "daemon/options/config_file.h"

#include <ini.h>
#include <stdio.h>
#include <string.h>

#include "daemon/options/config_value.h"
#include "daemon/options/option_reader.h"
#include "daemon/util/log.h"
#include "radio/text.h"

enum { LINE_BYTES = 4096 };

typedef struct {
    const char *name;
    const char *rest;
    int line;
    size_t indent; /* of that line */
    const aw_option_group *groups;
    size_t group_count;
    aw_option_reader reader;
    aw_binding list;    /* the latest key, if it takes a list, which later lines may continue */
    size_t list_indent; /* of that key */
    bool list_ends_in_comma;
    bool refused; /* the current line, for the reason in `problem` */
    aw_error problem;
} parser;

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
    const char *closing = strchr(line, ']');
    return closing && !strchr("#;", closing[1 + strspn(closing + 1, " \t")]);
}

/* It does if it names no key, and follows a comma or stands further in than the list's key. */
static bool continues_list(const parser *self, const char *line)
{
    const size_t indent = strspn(line, " \t");
    if (!self->list.option || strchr("#;[\n", line[indent]) ||
        (indent <= self->list_indent && !self->list_ends_in_comma))
        return false;
    char key[64];
    size_t length = strcspn(line + indent, "=:\n");
    while (length > 0 && strchr(" \t", line[indent + length - 1]))
        length--;
    (void)snprintf(key, sizeof key, "%.*s", (int)length, line + indent);
    return !aw_option_find(self->groups, self->group_count, key).option;
}

static bool set_value(parser *self, aw_binding binding, const char *written)
{
    const char *name = binding.option->name;
    const aw_config_value found = aw_config_value_find(binding.option, written);
    if (!found.start)
        return aw_fail(&self->problem,
                       "%s has a stray quotation mark; quote all of the value or none", name);
    char value[LINE_BYTES];
    *(char *)mempcpy(value, found.start, found.length) = '\0';
    if (strstr(value, AW_TEXT_REPLACEMENT))
        return aw_fail(&self->problem, "%s is in an unknown code page; save the file as UTF-8",
                       name);
    if (found.doubtful_comment)
        aw_log(AW_LOG_WARNING,
               "%s, line %d: '%.80s' is taken for a comment; quote the value to keep it, or put a "
               "space after the #",
               self->name, self->line, found.doubtful_comment);
    self->list_ends_in_comma = aw_text_has_suffix(value, ",");
    aw_error phrase;
    return (*value == '\0' && continues_list(self, self->rest)) ||
           aw_option_read(&self->reader, binding, value, &phrase) ||
           aw_fail(&self->problem, "%s %s", name, phrase.text);
}

/* Feeds inih. It would cut a long line in two, does not tell its handler the line's number, and
 * would take any indented key for more of the value before it. */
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
    self->indent = strspn(line, " \t");
    if (continues_list(self, line)) {
        self->refused = !set_value(self, self->list, line + self->indent);
        *line = '\0';
    } else if (line[self->indent] == '[') {
        self->list = (aw_binding){0};
        if (has_text_after_section(line))
            self->refused = !aw_fail(
                &self->problem, "there is text after the section's name; start a new line for it");
    }
    return self->refused ? NULL : line;
}

static bool set_key(parser *self, const char *key, const char *written)
{
    const aw_binding binding = aw_option_find(self->groups, self->group_count, key);
    if (!binding.option)
        return aw_fail(&self->problem, "unknown key '%.80s'; did you mean '%s'?", key,
                       aw_option_nearest(self->groups, self->group_count, key));
    self->list = aw_option_is_list(binding.option) ? binding : (aw_binding){0};
    self->list_indent = self->indent;
    return set_value(self, binding, written);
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

    parser self = {.name = name,
                   .rest = text,
                   .groups = groups,
                   .group_count = group_count,
                   .reader = {.pool = pool}};
    const bool parsed = ini_parse_stream(next_line, &self, take_pair, &self) == 0;
    if (!aw_option_reader_finish(&self.reader))
        return aw_fail(error, "%s does not fit in memory; shorten its lists", name);
    if (parsed && !self.refused)
        return true;
    return aw_fail(error, "%s, line %d: %s", name, self.line,
                   self.refused
                       ? self.problem.text
                       : "this is not a setting; write KEY = VALUE, or # before a comment");
}
