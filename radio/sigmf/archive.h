/* SigMF archives: tar, plain or compressed with gzip or xz, and zip. Nothing is extracted. */
#pragma once

#include <limits.h>

#include "radio/bytes.h"

typedef struct {
    char name[PATH_MAX]; /* within the archive */
    char *text;          /* the caller frees it */
    bool has_others;     /* the archive is known to hold more recordings */
} aw_archived_metadata;

/* Reads the first recording's metadata. */
bool aw_archive_metadata(const char *path, aw_archived_metadata *metadata, aw_error *error);

/* Opens the member with this name. It ends early if the archive is cut short. `path` must outlive
 * the bytes. */
bool aw_archive_member(const char *path, const char *name, aw_bytes *bytes, aw_error *error);
