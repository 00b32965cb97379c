#include "daemon/util/paths.h"

#include <stdio.h>
#include <string.h>
#include <sys/stat.h>

/* The length of what is left without the slashes at its end. */
static size_t trim_slashes(const char *path, size_t length)
{
    while (length > 1 && path[length - 1] == '/')
        length--;
    return length;
}

const char *aw_path_split(const char *path, char folder[PATH_MAX])
{
    const char *slash = memrchr(path, '/', trim_slashes(path, strlen(path)));
    if (!slash) {
        (void)snprintf(folder, PATH_MAX, ".");
        return path;
    }
    (void)snprintf(folder, PATH_MAX, "%.*s", (int)trim_slashes(path, (size_t)(slash - path) + 1),
                   path);
    return slash + 1;
}

static bool same_name(const char *a, const char *b)
{
    const size_t length = strcspn(a, "/");
    return length == strcspn(b, "/") && strncmp(a, b, length) == 0;
}

bool aw_paths_match(const char *a, const char *b)
{
    char folders[2][2][PATH_MAX]; /* each step reads one pair and writes the other */
    for (int step = 0; a && b; step++) {
        struct stat first, second;
        const bool has_first = stat(a, &first) == 0, has_second = stat(b, &second) == 0;
        if (has_first || has_second)
            return has_first && has_second && first.st_dev == second.st_dev &&
                   first.st_ino == second.st_ino;
        char(*next)[PATH_MAX] = folders[step % 2];
        if (!same_name(aw_path_split(a, next[0]), aw_path_split(b, next[1])))
            return false;
        if (strcmp(a, next[0]) == 0) /* not even the working folder can be seen */
            return true;
        a = next[0];
        b = next[1];
    }
    return false;
}
