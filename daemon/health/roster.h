/* The addresses that the user has named, watches or ignores. */
#pragma once

#include "daemon/health/list.h"
#include "daemon/health/settings.h"
#include "dsp/wifi/mac.h"

enum { AW_MAX_NAME_BYTES = 64 };

typedef struct {
    aw_address prefix;
    size_t length; /* of the prefix, in bytes */
    bool ignored;  /* or else watched */
    char name[AW_MAX_NAME_BYTES + 1];
} aw_roster_entry;

/* All zeros is an empty one. */
typedef struct {
    aw_list entries; /* aw_roster_entry */
} aw_roster;

typedef struct {
    const char *name; /* the roster's own, or NULL */
    bool watched;     /* as every named transmitter is. This wins over being ignored */
    bool ignored;
} aw_standing;

/* On failure there is nothing to free. */
bool aw_roster_read(aw_roster *roster, const aw_health_settings *settings, aw_error *error);
bool aw_roster_add(aw_roster *roster, const aw_roster_entry *entry);
void aw_roster_free(aw_roster *roster);

aw_standing aw_roster_standing(const aw_roster *roster, const aw_address *address);
