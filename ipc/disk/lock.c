#include "ipc/disk/lock.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <string.h>
#include <sys/file.h>
#include <unistd.h>

int aw_lock(const char *path, const char *suffix, const char *option, aw_error *error)
{
    char name[PATH_MAX];
    int file = -1;
    errno = ENAMETOOLONG;
    if (snprintf(name, sizeof name, "%s%s", path, suffix) < (int)sizeof name)
        file = open(name, O_RDWR | O_CREAT | O_CLOEXEC | O_NOFOLLOW, 0600);
    if (file >= 0 && flock(file, LOCK_EX | LOCK_NB) == 0)
        return file;

    if (errno == EWOULDBLOCK)
        aw_fail(error, "%.300s is in use by another ampwatchd; stop that one or choose another %s",
                path, option);
    else
        aw_fail(error, "cannot lock %.300s: %s; give %s a place that this user can write to", name,
                strerror(errno), option);
    if (file >= 0)
        close(file);
    return -1;
}
