/* Copies of what is remembered, which can cross to the thread that has the database. */
#pragma once

#include "daemon/health/health.h"

typedef struct {
    aw_profile profile;
    /* The daemon's watchlist, for the sake of `ampwatch health`. */
    char name[AW_MAX_NAME_BYTES + 1];
    bool watched;
    bool ignored;
} aw_transmitter_row;

typedef struct {
    aw_address address;
    aw_baseline baseline;
} aw_baseline_row;

typedef struct {
    aw_address address;
    aw_emission emission;
    int64_t frames;
    aw_level power;
    aw_level snr;
    double odd_share;
} aw_beacons_row;

typedef struct {
    aw_address address;
    int shift_ns;
    aw_chain chain;
} aw_chain_row;

typedef struct {
    int64_t last_alert_id;
    double rise_db;
} aw_general_row;

/* Starts as zeros. */
typedef struct {
    aw_general_row general;
    aw_list transmitters; /* aw_transmitter_row */
    aw_list baselines;    /* aw_baseline_row: all of those transmitters' */
    aw_list beacons;      /* aw_beacons_row: likewise */
    aw_list chains;       /* aw_chain_row: likewise */
    aw_journal journal;   /* from the database, only the alerts that stand */
} aw_checkpoint;

/* Lists of aw_point, each by series and then by time. */
typedef struct {
    aw_list whole;
    aw_list chains;
} aw_trend_points;

/* Takes the journal, and whatever has changed since the last one. Addresses that were heard too
 * little to be listed come only `at_end`. */
aw_checkpoint aw_checkpoint_take(aw_health *health, bool at_end);

/* What the checkpoint knows of an address replaces what `health` does. Rows that make no sense are
 * passed over. */
void aw_checkpoint_restore(const aw_checkpoint *checkpoint, aw_health *health);

bool aw_checkpoint_is_empty(const aw_checkpoint *checkpoint);
void aw_checkpoint_free(aw_checkpoint *checkpoint);

/* Whether an alert that came from the database can be shown. */
bool aw_alert_is_valid(const aw_alert *alert);
