/* Processes that work for a source. */
#pragma once

#include <spawn.h>

/* Starts one that does not heed the signals that stop a program. A terminal and systemd send those
 * to every process, and a source must last until the program has finished with it. Returns zero or
 * an error number. */
int aw_helper_process_start(pid_t *id, const char *program, char *const *arguments,
                            const posix_spawn_file_actions_t *actions);
