#include "ipc/shelf.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum { SERIAL_DIGITS = 5, MOST_SERIAL_DIGITS = 18, SHORTEST_TAG = 14 };

typedef struct {
    uint64_t serial;
    uint64_t bytes;
    char tag[AW_MAX_TAG_BYTES];
} item;

struct aw_shelf {
    aw_shelf_config config;
    item *items; /* from `first` to `end`, oldest first */
    size_t first, end, capacity;
    uint64_t bytes;
    uint64_t last_serial;
};

static uint64_t rounded(const aw_shelf *shelf, uint64_t bytes)
{
    const uint64_t block = shelf->config.block_bytes;
    return (bytes + block - 1) / block * block;
}

static bool append(aw_shelf *shelf, const item *newest)
{
    if (shelf->end == shelf->capacity) {
        const size_t count = shelf->end - shelf->first, capacity = 2 * count + 16;
        item *items = malloc(capacity * sizeof *items);
        if (!items)
            return false;
        if (count > 0)
            memcpy(items, shelf->items + shelf->first, count * sizeof *items);
        free(shelf->items);
        shelf->items = items;
        shelf->first = 0;
        shelf->end = count;
        shelf->capacity = capacity;
    }
    shelf->items[shelf->end++] = *newest;
    shelf->bytes += newest->bytes;
    if (newest->serial > shelf->last_serial)
        shelf->last_serial = newest->serial;
    return true;
}

/* Reads what follows the stem in a name of ours. */
static bool parse_name(const aw_shelf *shelf, const char *rest, item *found)
{
    const size_t digits = *rest == '_' ? strspn(rest + 1, "0123456789") : 0;
    if (digits < SERIAL_DIGITS || digits > MOST_SERIAL_DIGITS || rest[1 + digits] != '_')
        return false;
    const char *tag = rest + digits + 2;
    const size_t length = strspn(tag, "0123456789abcdef-");
    if (length < SHORTEST_TAG || length >= AW_MAX_TAG_BYTES)
        return false;
    *found = (item){.serial = strtoull(rest + 1, NULL, 10)};
    memcpy(found->tag, tag, length);
    for (int i = 0; i < AW_MAX_SUFFIXES && shelf->config.suffixes[i]; i++)
        if (strcmp(tag + length, shelf->config.suffixes[i]) == 0)
            return true;
    return false;
}

static int by_serial(const void *a, const void *b)
{
    const item *first = a, *second = b;
    if (first->serial != second->serial)
        return first->serial < second->serial ? -1 : 1;
    return strcmp(first->tag, second->tag);
}

/* Puts the files in order, and makes one item of those that belong together. */
static void gather(aw_shelf *shelf)
{
    if (shelf->end == 0)
        return;
    qsort(shelf->items, shelf->end, sizeof *shelf->items, by_serial);
    size_t last = 0;
    for (size_t i = 1; i < shelf->end; i++) {
        if (by_serial(&shelf->items[last], &shelf->items[i]) == 0)
            shelf->items[last].bytes += shelf->items[i].bytes;
        else
            shelf->items[++last] = shelf->items[i];
    }
    shelf->end = last + 1;
}

static bool take_stock(aw_shelf *shelf)
{
    const char *stem = shelf->config.stem, *slash = strrchr(stem, '/');
    const char *prefix = slash ? slash + 1 : stem;
    char path[PATH_MAX];
    (void)snprintf(path, sizeof path, "%.*s.", (int)(prefix - stem), stem);
    DIR *folder = opendir(path);
    if (!folder)
        return false;
    bool listed = true;
    for (const struct dirent *entry = NULL; listed && (entry = readdir(folder));) {
        item found;
        struct stat status;
        if (strncmp(entry->d_name, prefix, strlen(prefix)) == 0 &&
            parse_name(shelf, entry->d_name + strlen(prefix), &found) &&
            fstatat(dirfd(folder), entry->d_name, &status, AT_SYMLINK_NOFOLLOW) == 0) {
            found.bytes = rounded(shelf, (uint64_t)status.st_size);
            listed = append(shelf, &found);
        }
    }
    closedir(folder);
    gather(shelf);
    return listed;
}

aw_shelf *aw_shelf_open(const aw_shelf_config *config)
{
    aw_shelf *shelf = calloc(1, sizeof *shelf);
    if (!shelf)
        return NULL;
    shelf->config = *config;
    if (take_stock(shelf))
        return shelf;
    aw_shelf_close(shelf);
    return NULL;
}

void aw_shelf_close(aw_shelf *shelf)
{
    if (shelf)
        free(shelf->items);
    free(shelf);
}

bool aw_shelf_add(aw_shelf *shelf, const char *tag)
{
    if (shelf->config.limit_bytes == 0) /* then nothing need be remembered */
        shelf->first = shelf->end;
    item newest = {.serial = shelf->last_serial + 1};
    (void)snprintf(newest.tag, sizeof newest.tag, "%s", tag);
    return append(shelf, &newest);
}

static bool name(const aw_shelf *shelf, const item *named, int suffix, char path[PATH_MAX])
{
    if (snprintf(path, PATH_MAX, "%s_%0*" PRIu64 "_%s%s", shelf->config.stem, SERIAL_DIGITS,
                 named->serial, named->tag, shelf->config.suffixes[suffix]) < PATH_MAX)
        return true;
    errno = ENAMETOOLONG;
    return false;
}

bool aw_shelf_path(const aw_shelf *shelf, int suffix, char path[PATH_MAX])
{
    return name(shelf, &shelf->items[shelf->end - 1], suffix, path);
}

bool aw_shelf_find(const aw_shelf_config *config, aw_path_test *test, const void *context,
                   char path[PATH_MAX])
{
    aw_shelf *shelf = aw_shelf_open(config);
    bool found = false;
    for (size_t at = 0; shelf && at < shelf->end && !found; at++)
        for (int i = 0; i < AW_MAX_SUFFIXES && config->suffixes[i] && !found; i++)
            found = name(shelf, &shelf->items[at], i, path) && test(context, path);
    aw_shelf_close(shelf);
    return found;
}

static void discard(aw_shelf *shelf, const item *unwanted)
{
    const int failure = errno;
    char path[PATH_MAX];
    for (int i = 0; i < AW_MAX_SUFFIXES && shelf->config.suffixes[i]; i++)
        if (name(shelf, unwanted, i, path))
            unlink(path);
    shelf->bytes -= unwanted->bytes;
    errno = failure;
}

void aw_shelf_charge(aw_shelf *shelf, uint64_t bytes)
{
    shelf->items[shelf->end - 1].bytes += rounded(shelf, bytes);
    shelf->bytes += rounded(shelf, bytes);
    const uint64_t limit = shelf->config.limit_bytes;
    while (limit > 0 && shelf->bytes > limit && shelf->first + 1 < shelf->end)
        discard(shelf, &shelf->items[shelf->first++]);
}

void aw_shelf_withdraw(aw_shelf *shelf)
{
    discard(shelf, &shelf->items[--shelf->end]);
}
