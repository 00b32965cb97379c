/* Reads a program's arguments into groups of options, and answers --help and --version. */
#pragma once

#include "daemon/options/options.h"

enum {
    AW_EXIT_DONE = 0,
    AW_EXIT_FAILED = 1, /* while running */
    AW_EXIT_USAGE = 2,  /* wrong usage or configuration */
};

typedef struct {
    const char *name;     /* "ampwatch decode" */
    const char *operands; /* "FILE", or NULL if it takes none */
    const char *description;
    size_t min_operands;
    size_t max_operands;
    const aw_option_group *groups;
    size_t group_count;
} aw_command_line;

typedef struct {
    bool proceed; /* if not, help or an error has been printed: exit with `exit_status` */
    int exit_status;
    size_t operand_count;
} aw_arguments;

/* Takes --name VALUE and --name=VALUE, in any order with the operands; "--" ends the options.
 * argv[0] is skipped. `operands` has room for max_operands. Values last until the program ends. */
aw_arguments aw_command_line_parse(const aw_command_line *line, int argc, char *const *argv,
                                   const char **operands);
