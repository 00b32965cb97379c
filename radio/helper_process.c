#include "radio/helper_process.h"

#include <signal.h>
#include <unistd.h>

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
