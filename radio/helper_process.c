#include "radio/helper_process.h"

#include <signal.h>
#include <stdbool.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

aw_program_path aw_helper_find(const char *const *places, const char *fallback)
{
    char program[PATH_MAX] = "";
    struct stat ours, theirs;
    const bool known = readlink("/proc/self/exe", program, sizeof program - 1) > 0 &&
                       stat("/proc/self/exe", &ours) == 0;
    aw_program_path path;
    for (; known && *places; places++) {
        (void)snprintf(path.text, sizeof path.text, "%.*s%s", (int)(basename(program) - program),
                       program, *places);
        if (stat(path.text, &theirs) == 0 && theirs.st_uid == ours.st_uid)
            return path;
    }
    (void)snprintf(path.text, sizeof path.text, "%s", fallback);
    return path;
}

int aw_helper_process_start(pid_t *id, const char *program, char *const *arguments,
                            const posix_spawn_file_actions_t *actions)
{
    static const int stopping[] = {SIGINT, SIGTERM, SIGHUP, SIGPIPE};
    sigset_t blocked;
    sigemptyset(&blocked);
    for (size_t i = 0; i < sizeof stopping / sizeof *stopping; i++)
        sigaddset(&blocked, stopping[i]);
    posix_spawnattr_t attributes;
    posix_spawnattr_init(&attributes);
    posix_spawnattr_setsigmask(&attributes, &blocked);
    posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETSIGMASK);
    const int problem = posix_spawn(id, program, actions, &attributes, arguments, environ);
    posix_spawnattr_destroy(&attributes);
    return problem;
}
