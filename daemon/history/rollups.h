/* The history tables, which hold each point by the second, the minute and the hour. Private to
 * store.c. Each call returns SQLite's code. */
#pragma once

#include "daemon/history/checkpoint.h"
#include "daemon/history/schema.h"

int aw_rollups_add(sqlite3 *database, const aw_journal *journal);

/* Drops the oldest rows until the whole database fits. */
int aw_rollups_trim(sqlite3 *database, int limit_mb);

int aw_rollups_read(sqlite3 *database, const aw_address *address, int64_t end_s, int64_t span_s,
                    aw_trend_points *points);
