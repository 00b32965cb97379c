/* What users can say about health tracking and its history. */
#pragma once

#include <stdbool.h>

typedef struct {
    const char *names; /* these three are lists for watchlist.h, or NULL */
    const char *watch;
    const char *ignore;
    double rise_db;
    int max_transmitters;
    /* Keeps what gives away frames' bodies out of every output: SSIDs, and constellations, from
     * which a payload could be decoded. */
    bool headers_only;

    double interval_s;
    int history_mb;
} aw_health_config;

static inline aw_health_config aw_health_config_default(void)
{
    return (aw_health_config){
        .rise_db = 1.5, .max_transmitters = 500, .interval_s = 5, .history_mb = 100};
}
