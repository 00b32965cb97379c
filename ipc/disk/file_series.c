#include "ipc/disk/file_series.h"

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

struct aw_file_series {
    aw_file_series_config config;
    item *items; /* from `first` to `end`, oldest first */
    size_t first, end, capacity;
    uint64_t bytes;
    uint64_t last_serial;
};

static uint64_t rounded(const aw_file_series *series, uint64_t bytes)
{
    const uint64_t block = series->config.block_bytes;
    return (bytes + block - 1) / block * block;
}

static bool append(aw_file_series *series, const item *newest)
{
    if (series->end == series->capacity) {
        const size_t count = series->end - series->first, capacity = 2 * count + 16;
        item *items = malloc(capacity * sizeof *items);
        if (!items)
            return false;
        if (count > 0)
            memcpy(items, series->items + series->first, count * sizeof *items);
        free(series->items);
        series->items = items;
        series->first = 0;
        series->end = count;
        series->capacity = capacity;
    }
    series->items[series->end++] = *newest;
    series->bytes += newest->bytes;
    if (newest->serial > series->last_serial)
        series->last_serial = newest->serial;
    return true;
}

/* Reads what follows the stem in a name of ours. */
static bool parse_name(const aw_file_series *series, const char *rest, item *found)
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
    for (int i = 0; i < AW_MAX_SUFFIXES && series->config.suffixes[i]; i++)
        if (strcmp(tag + length, series->config.suffixes[i]) == 0)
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
static void gather(aw_file_series *series)
{
    if (series->end == 0)
        return;
    qsort(series->items, series->end, sizeof *series->items, by_serial);
    size_t last = 0;
    for (size_t i = 1; i < series->end; i++) {
        if (by_serial(&series->items[last], &series->items[i]) == 0)
            series->items[last].bytes += series->items[i].bytes;
        else
            series->items[++last] = series->items[i];
    }
    series->end = last + 1;
}

static bool take_stock(aw_file_series *series)
{
    const char *stem = series->config.stem, *slash = strrchr(stem, '/');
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
            parse_name(series, entry->d_name + strlen(prefix), &found) &&
            fstatat(dirfd(folder), entry->d_name, &status, AT_SYMLINK_NOFOLLOW) == 0) {
            found.bytes = rounded(series, (uint64_t)status.st_size);
            listed = append(series, &found);
        }
    }
    closedir(folder);
    gather(series);
    return listed;
}

aw_file_series *aw_file_series_open(const aw_file_series_config *config)
{
    aw_file_series *series = calloc(1, sizeof *series);
    if (!series)
        return NULL;
    series->config = *config;
    if (take_stock(series))
        return series;
    aw_file_series_close(series);
    return NULL;
}

void aw_file_series_close(aw_file_series *series)
{
    if (series)
        free(series->items);
    free(series);
}

bool aw_file_series_add(aw_file_series *series, const char *tag)
{
    if (series->config.limit_bytes == 0) /* then nothing need be remembered */
        series->first = series->end;
    item newest = {.serial = series->last_serial + 1};
    (void)snprintf(newest.tag, sizeof newest.tag, "%s", tag);
    return append(series, &newest);
}

static bool name(const aw_file_series *series, const item *named, int suffix, char path[PATH_MAX])
{
    if (snprintf(path, PATH_MAX, "%s_%0*" PRIu64 "_%s%s", series->config.stem, SERIAL_DIGITS,
                 named->serial, named->tag, series->config.suffixes[suffix]) < PATH_MAX)
        return true;
    errno = ENAMETOOLONG;
    return false;
}

bool aw_file_series_path(const aw_file_series *series, int suffix, char path[PATH_MAX])
{
    return name(series, &series->items[series->end - 1], suffix, path);
}

bool aw_file_series_find(const aw_file_series_config *config, aw_path_test *test,
                         const void *context, char path[PATH_MAX])
{
    aw_file_series *series = aw_file_series_open(config);
    bool found = false;
    for (size_t at = 0; series && at < series->end && !found; at++)
        for (int i = 0; i < AW_MAX_SUFFIXES && config->suffixes[i] && !found; i++)
            found = name(series, &series->items[at], i, path) && test(context, path);
    aw_file_series_close(series);
    return found;
}

static void discard(aw_file_series *series, const item *unwanted)
{
    const int failure = errno;
    char path[PATH_MAX];
    for (int i = 0; i < AW_MAX_SUFFIXES && series->config.suffixes[i]; i++)
        if (name(series, unwanted, i, path))
            unlink(path);
    series->bytes -= unwanted->bytes;
    errno = failure;
}

void aw_file_series_charge(aw_file_series *series, uint64_t bytes)
{
    series->items[series->end - 1].bytes += rounded(series, bytes);
    series->bytes += rounded(series, bytes);
    const uint64_t limit = series->config.limit_bytes;
    while (limit > 0 && series->bytes > limit && series->first + 1 < series->end)
        discard(series, &series->items[series->first++]);
}

void aw_file_series_withdraw(aw_file_series *series)
{
    discard(series, &series->items[--series->end]);
}
