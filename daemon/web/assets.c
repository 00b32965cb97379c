#include "daemon/web/assets.h"

#include <string.h>

#include "radio/text.h"

/* Debian's libjs-dygraphs. Without it the dashboard has no line charts, and says so. */
#define CHART_LIBRARY "/usr/share/javascript/dygraphs/dygraph.min.js"

/* Read on the first request for it, and kept. */
static const aw_asset *chart_library(void)
{
    static aw_asset library = {.name = "dygraph.js"};
    aw_error unused;
    if (!library.bytes) {
        const char *text = aw_text_load(CHART_LIBRARY, &unused);
        library.bytes = (const unsigned char *)text;
        library.length = text ? strlen(text) : 0;
    }
    return library.bytes ? &library : NULL;
}

const aw_asset *aw_asset_at(const char *path)
{
    if (path[0] != '/')
        return NULL;
    const char *name = path[1] ? path + 1 : "index.html";
    for (const aw_asset *asset = aw_assets; asset->name; asset++)
        if (strcmp(asset->name, name) == 0)
            return asset;
    return strcmp(name, "dygraph.js") == 0 ? chart_library() : NULL;
}

const char *aw_asset_type(const aw_asset *asset)
{
    if (aw_text_has_suffix(asset->name, ".js"))
        return "text/javascript; charset=utf-8";
    if (aw_text_has_suffix(asset->name, ".css"))
        return "text/css; charset=utf-8";
    return aw_text_has_suffix(asset->name, ".svg") ? "image/svg+xml" : "text/html; charset=utf-8";
}
