/* The dashboard's files, which the build puts into the program. */
#pragma once

#include <stddef.h>

typedef struct {
    const char *name; /* NULL after the last */
    const unsigned char *bytes;
    size_t length;
} aw_asset;

extern const aw_asset aw_assets[];

/* The one at this path of a URL, or NULL. */
const aw_asset *aw_asset_at(const char *path);

const char *aw_asset_type(const aw_asset *asset);
