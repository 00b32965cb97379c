/* What the web server shows, and the form of its answers. */
#pragma once

#include <string.h>

#include "daemon/config/settings.h"
#include "daemon/history/history.h"
#include "daemon/web/spectrum.h"
#include "ipc/record/status_record.h"

/* The loop's own; the server only reads them. */
typedef struct {
    const aw_settings *settings;
    const aw_health *health;
    aw_history *history;
    const aw_spectrum *spectrum;
    const aw_status *status;
    const aw_recorder *recorder;
} aw_site;

typedef struct {
    unsigned status;
    const char *type;
    char *body; /* from malloc(), or NULL if memory ran out */
    size_t length;
} aw_reply;

static inline bool aw_site_is_receiving(const aw_site *site)
{
    return site->status->state && strcmp(site->status->state, "receiving") == 0;
}
