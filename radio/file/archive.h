/* Archives: tar, plain or compressed with gzip or xz, and zip. Nothing is extracted. */
#pragma once

#include <limits.h>

#include "radio/file/reader.h"

enum { AW_MAX_ARCHIVE_MEMBERS = 10000 };

typedef struct {
    char name[PATH_MAX]; /* within the archive; empty if there is no such member */
    char *bytes;         /* the caller frees them */
    size_t size;
    bool has_others; /* the archive is known to hold more with that suffix */
} aw_archived_file;

/* Loads the first member whose name has this suffix. It is no failure if there is none. `kind`
 * completes "cannot open FILE as …". A compressed member has a limit of its own. */
typedef struct {
    const char *kind;
    const char *suffix;
    size_t max_bytes;
    size_t max_compressed_bytes;
} aw_archive_query;

bool aw_archive_load(const aw_file *file, const aw_archive_query *query, aw_archived_file *found,
                     aw_error *error);

/* Whether the file is a plain tar archive with a member whose name has this suffix. */
bool aw_archive_holds(const aw_file *file, const char *suffix);

/* Opens the member with this name. It ends early if the archive is cut short. */
bool aw_archive_member(const aw_file *file, const char *name, aw_bytes *bytes, aw_error *error);
