/* The addresses that the user has named, watches or ignores. */
#pragma once

#include "daemon/health/config.h"
#include "daemon/util/list.h"
#include "dsp/error.h"
#include "dsp/wifi/format/mac.h"

enum { AW_MAX_NAME_BYTES = 64 };

typedef struct {
    aw_address prefix;
    size_t length; /* of the prefix, in bytes */
    bool ignored;  /* or else watched */
    char name[AW_MAX_NAME_BYTES + 1];
} aw_watchlist_entry;

/* All zeros is an empty one. */
typedef struct {
    aw_list entries; /* aw_watchlist_entry */
} aw_watchlist;

typedef struct {
    const char *name; /* the watchlist's own, or NULL */
    bool watched;     /* as every named transmitter is. This wins over being ignored */
    bool ignored;
} aw_standing;

/* On failure there is nothing to free. */
bool aw_watchlist_read(aw_watchlist *watchlist, const aw_health_config *settings, aw_error *error);
bool aw_watchlist_check(const aw_health_config *settings, aw_error *error);
bool aw_watchlist_add(aw_watchlist *watchlist, const aw_watchlist_entry *entry);
void aw_watchlist_free(aw_watchlist *watchlist);

aw_standing aw_watchlist_standing(const aw_watchlist *watchlist, const aw_address *address);
