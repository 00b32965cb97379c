/* The database: health.db in a state folder, or one in memory. Every call may wait for the disk. */
#pragma once

#include "daemon/history/checkpoint.h"

#define AW_STORE_NAME "health.db"

/* The database, and then the files that SQLite keeps beside it. */
enum { AW_STORE_FILE_COUNT = 4 };
extern const char *const aw_store_files[AW_STORE_FILE_COUNT];

typedef struct aw_store aw_store;

typedef enum {
    AW_STORE_OWN,   /* the daemon's way: makes it if need be, and checks it throughout */
    AW_STORE_VISIT, /* beside a daemon that may be running */
    AW_STORE_READ,  /* the same, without writing */
} aw_store_access;

/* A NULL folder stands for memory. Returns NULL, with the reason, if the file is unreadable,
 * damaged, or another program's or a later release's. It is then left as it was. */
aw_store *aw_store_open(const char *folder, aw_store_access access, aw_error *error);
void aw_store_close(aw_store *store);

/* Whether some call has found it so. Nothing more should be written to it. */
bool aw_store_is_damaged(const aw_store *store);

/* The caller frees the checkpoint in either case. */
bool aw_store_load(aw_store *store, aw_checkpoint *checkpoint, aw_error *error);

/* Saves all of it or none, and drops old history to stay within `limit_mb`. Adds to `resets` the
 * addresses whose reset has been asked for, unless it is NULL. */
bool aw_store_save(aw_store *store, const aw_checkpoint *checkpoint, int limit_mb, aw_list *resets,
                   aw_error *error);

/* Leaves a request for the daemon, which takes it with its next save or at its next start. A NULL
 * address stands for all. */
bool aw_store_ask_reset(aw_store *store, const aw_address *address, aw_error *error);

/* Adds the aw_points of the `span_s` seconds up to `end_s`, by way of sending and then by time.
 * They are merged so that each way has a few hundred at most. */
bool aw_store_trend(aw_store *store, const aw_address *address, int64_t end_s, int64_t span_s,
                    aw_trend_points *points, aw_error *error);

/* Adds the latest aw_alerts, newest first: one transmitter's, or all if `address` is NULL. */
bool aw_store_alerts(aw_store *store, const aw_address *address, int count, aw_list *alerts,
                     aw_error *error);
