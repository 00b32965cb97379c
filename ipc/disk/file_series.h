/* A numbered series of files under a cap on their total size. An item's files are named
 *
 *     STEM_00042_TAG.SUFFIX
 *
 * as dumpcap names its own. The series goes on from earlier runs, and no file of another name is
 * ever counted or removed. Failures leave their cause in errno. */
#pragma once

#include <limits.h>
#include <stdbool.h>
#include <stdint.h>

enum { AW_MAX_TAG_BYTES = 64, AW_MAX_SUFFIXES = 2 };

typedef struct aw_file_series aw_file_series;

typedef struct {
    const char *stem;                      /* with its folder */
    const char *suffixes[AW_MAX_SUFFIXES]; /* one for each of an item's files; the rest NULL */
    uint64_t limit_bytes;                  /* zero for none */
    uint64_t block_bytes;                  /* a file's size is rounded up to this; 1 at least */
} aw_file_series_config;

/* The configuration's text must outlive the series. */
aw_file_series *aw_file_series_open(const aw_file_series_config *config);
void aw_file_series_close(aw_file_series *series);

typedef bool aw_path_test(const void *context, const char *path);

/* Looks for a file of the series, as it is on the disk, that passes the test. */
bool aw_file_series_find(const aw_file_series_config *config, aw_path_test *test,
                         const void *context, char path[PATH_MAX]);

/* Begins the next item. `tag` has lower-case hexadecimal digits and dashes, 14 at least. */
bool aw_file_series_add(aw_file_series *series, const char *tag);

/* Of the newest item's file with suffix number `suffix`. */
bool aw_file_series_path(const aw_file_series *series, int suffix, char path[PATH_MAX]);

/* Counts bytes that are about to go into the newest item, and removes older items, oldest first,
 * to make room for them. */
void aw_file_series_charge(aw_file_series *series, uint64_t bytes);

/* Removes the newest item. */
void aw_file_series_withdraw(aw_file_series *series);
