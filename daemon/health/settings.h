/* What users can say about health tracking, its history and its web server. */
#pragma once

#include "daemon/options.h"

/* Where the dashboard is served unless told otherwise. */
#define AW_DEFAULT_HTTP "127.0.0.1:8212"

typedef struct {
    const char *names; /* these three are lists for roster.h, or NULL */
    const char *watch;
    const char *ignore;
    double rise_db;
    int max_transmitters;
    /* Keeps what gives away frames' bodies out of every output: SSIDs, and constellations, from
     * which a payload could be decoded. */
    bool headers_only;

    double interval_s;
    int history_mb;
    const char *http; /* NULL stands for the default */
    const char *http_hosts;
} aw_health_settings;

aw_health_settings aw_health_settings_default(void);

/* The options that `ampwatch health` shares with the daemon, and those of the daemon alone. */
aw_option_group aw_health_tracking_options(aw_health_settings *settings);
aw_option_group aw_health_service_options(aw_health_settings *settings);

bool aw_health_settings_check(const aw_health_settings *settings, aw_error *error);
