/* The tables of health.db. A release that changes them raises the version, and converts the old.
 * A column or table that can be done without is only added, so that an earlier release still reads
 * them. */
#pragma once

#include "daemon/history/tables.h"

enum { AW_SCHEMA_VERSION = 1, AW_APPLICATION_ID = 0x616d7077 /* "ampw" */ };

extern const aw_table aw_general_table;       /* aw_general_row */
extern const aw_table aw_transmitters_table;  /* aw_transmitter_row */
extern const aw_table aw_baselines_table;     /* aw_baseline_row */
extern const aw_table aw_beacons_table;       /* aw_beacons_row */
extern const aw_table aw_chains_table;        /* aw_chain_row */
extern const aw_table aw_alerts_table;        /* aw_alert */
extern const aw_table aw_history_table;       /* aw_point */
extern const aw_table aw_chain_history_table; /* aw_point */
extern const aw_table aw_resets_table;        /* aw_address: asked for, and not yet carried out */

/* Within a transaction, in an empty database. Returns SQLite's code. */
int aw_schema_create(sqlite3 *database);

/* Within a transaction, adds the tables and columns that an earlier release did not make. */
int aw_schema_complete(sqlite3 *database);
