#include "daemon/options/command_line.h"

#include <stdio.h>
#include <string.h>

#include "daemon/options/option_reader.h"
#include "daemon/util/log.h"

enum { HELP_COLUMN = 28 };

/* Values last as long as the arguments do: until the program ends. */
static aw_text_pool *values;

static void print_option(const char *name, const char *value, const char *help)
{
    const int used = printf("  --%s%s%s", name, value ? " " : "", value ? value : "");
    if (used < HELP_COLUMN - 1)
        printf("%*s%s\n", HELP_COLUMN - used, "", help);
    else
        printf("\n%*s%s\n", HELP_COLUMN, "", help);
}

static void print_help(const aw_command_line *line)
{
    printf("Usage: %s%s%s [options]\n\n%s\n", line->name, line->operands ? " " : "",
           line->operands ? line->operands : "", line->description);
    for (size_t i = 0; i < line->group_count; i++) {
        const aw_option_group *group = &line->groups[i];
        printf("\n%s:\n", group->title);
        for (const aw_option *row = group->options; row < group->options + group->count; row++)
            print_option(row->name, row->value, row->help);
    }
    printf("\n");
    print_option("help", NULL, "show this help");
    print_option("version", NULL, "show the version");
}

static bool answer_question(const aw_command_line *line, const char *argument)
{
    if (strcmp(argument, "--help") == 0 || strcmp(argument, "-h") == 0)
        print_help(line);
    else if (strcmp(argument, "--version") == 0)
        printf("%s %s\n", line->name, AW_VERSION);
    else
        return false;
    return true;
}

/* `next` is the argument that follows, or NULL. Returns how many arguments it used: 0 on error. */
static int take_option(const aw_command_line *line, aw_option_reader *reader, const char *argument,
                       const char *next)
{
    char name[64];
    const char *start = argument + strspn(argument, "-");
    const int length = (int)strcspn(start, "=");
    (void)snprintf(name, sizeof name, "%.*s", length, start);

    const aw_binding binding = aw_option_find(line->groups, line->group_count, name);
    if (!binding.option || start != argument + 2) {
        aw_log(AW_LOG_ERROR, "unknown option %.*s; did you mean --%s? See %s --help",
               (int)(start - argument) + length, argument,
               aw_option_nearest(line->groups, line->group_count, name), line->name);
        return 0;
    }
    const char *value = "yes";
    int used = 1;
    if (start[length] == '=') {
        value = start + length + 1;
    } else if (binding.option->kind != AW_OPTION_FLAG) {
        value = next && strncmp(next, "--", 2) != 0 ? next : "";
        used = 2;
    }
    aw_error error;
    if (!aw_option_read(reader, binding, value, &error)) {
        aw_log(AW_LOG_ERROR, "--%s %s", binding.option->name, error.text);
        return 0;
    }
    return used;
}

static aw_arguments take_arguments(const aw_command_line *line, aw_option_reader *reader, int argc,
                                   char *const *argv, const char **operands)
{
    const aw_arguments refused = {.exit_status = AW_EXIT_USAGE};
    size_t count = 0;
    bool options_ended = false;
    for (int i = 1, used = 1; i < argc; i += used) {
        const char *argument = argv[i];
        used = 1;
        if (options_ended || argument[0] != '-' || argument[1] == '\0') {
            if (count == line->max_operands) {
                aw_log(AW_LOG_ERROR, "unexpected argument '%s'; see %s --help", argument,
                       line->name);
                return refused;
            }
            const char *expanded = aw_option_keep_path(reader->pool, argument);
            operands[count++] = expanded ? expanded : argument;
        } else if (strcmp(argument, "--") == 0) {
            options_ended = true;
        } else if (answer_question(line, argument)) {
            return (aw_arguments){.exit_status = AW_EXIT_DONE};
        } else {
            used = take_option(line, reader, argument, i + 1 < argc ? argv[i + 1] : NULL);
            if (used == 0)
                return refused;
        }
    }
    if (count < line->min_operands) {
        aw_log(AW_LOG_ERROR, "%s is missing; see %s --help", line->operands, line->name);
        return refused;
    }
    return (aw_arguments){.proceed = true, .operand_count = count};
}

aw_arguments aw_command_line_parse(const aw_command_line *line, int argc, char *const *argv,
                                   const char **operands)
{
    aw_option_reader reader = {.pool = &values};
    const aw_arguments arguments = take_arguments(line, &reader, argc, argv, operands);
    if (aw_option_reader_finish(&reader))
        return arguments;
    aw_log(AW_LOG_ERROR, "the options do not fit in memory; shorten their lists");
    return (aw_arguments){.exit_status = AW_EXIT_FAILED};
}
