#include "daemon/options/home_folder.h"

#include <pwd.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* NULL if there is no such user. An empty name stands for our own. */
static const char *home_of(const char *name, size_t length)
{
    const char *own = getenv("HOME");
    if (length == 0 && own && *own)
        return own;
    char user[256];
    (void)snprintf(user, sizeof user, "%.*s", (int)length, name);
    const struct passwd *entry = length == 0 ? getpwuid(geteuid()) : getpwnam(user);
    return entry ? entry->pw_dir : NULL;
}

static bool follows(const char *text, const char *place, const char *mark)
{
    const size_t length = strlen(mark);
    return (size_t)(place - text) >= length && strncmp(place - length, mark, length) == 0;
}

static void write_expanded(FILE *out, const char *text)
{
    for (const char *place = text; *place; place++) {
        const bool starts_path =
            *place == '~' &&
            (place == text || follows(text, place, "ipc://") || follows(text, place, ",key="));
        const size_t length = starts_path ? strcspn(place + 1, "/") : 0;
        const char *home = starts_path ? home_of(place + 1, length) : NULL;
        if (home) {
            (void)fputs(home, out);
            place += length;
        } else {
            (void)fputc(*place, out);
        }
    }
}

char *aw_expand_home(const char *text)
{
    char *expanded = NULL;
    size_t length = 0;
    FILE *out = open_memstream(&expanded, &length);
    if (!out)
        return NULL;
    write_expanded(out, text);
    const bool written = fclose(out) == 0;
    /* What lies in a folder that is really named "~", such as a history, must still be found. */
    if (written && (text[0] != '~' || access(text, F_OK) != 0 || access(expanded, F_OK) == 0))
        return expanded;
    free(expanded);
    return written ? strdup(text) : NULL;
}
