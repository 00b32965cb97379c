/* Other programs that work for this one. */
#pragma once

#include <limits.h>
#include <spawn.h>

typedef struct {
    char text[PATH_MAX + 64];
} aw_program_path;

/* The first of `places`, which are relative to this program's folder and end with NULL, that has a
 * file; or else `fallback`. A stranger's file does not count. */
aw_program_path aw_helper_find(const char *const *places, const char *fallback);

/* Starts one that does not heed the signals that stop a program. A terminal and systemd send those
 * to every process, and a source must last until the program has finished with it. Returns zero or
 * an error number. */
int aw_helper_process_start(pid_t *id, const char *program, char *const *arguments,
                            const posix_spawn_file_actions_t *actions);
