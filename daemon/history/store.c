#include "daemon/history/store.h"

#include <errno.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "daemon/history/rollups.h"
#include "dsp/count.h"
#include "ipc/record/address.h"

enum { BUSY_WAIT_MS = 3000, KEPT_ALERTS = 2000 };

const char *const aw_store_files[AW_STORE_FILE_COUNT] = {
    AW_STORE_NAME, AW_STORE_NAME "-wal", AW_STORE_NAME "-shm", AW_STORE_NAME "-journal"};

struct aw_store {
    sqlite3 *database;
    bool damaged;
    char path[PATH_MAX];
};

/* Returns whether `result` is success. If not, explains it and ends any transaction. */
static bool succeeded(aw_store *store, int result, const char *verb, aw_error *error)
{
    if (result == SQLITE_OK)
        return true;
    const int system_error = sqlite3_system_errno(store->database);
    /* Our statements are sound, so a plain error means that tables or columns are missing. */
    store->damaged |= result == SQLITE_CORRUPT || result == SQLITE_NOTADB || result == SQLITE_ERROR;
    const bool system = (result == SQLITE_IOERR || result == SQLITE_CANTOPEN) && system_error != 0;
    const char *remedy = "check the folder, its permissions and the disk";
    if (store->damaged)
        remedy = "it is damaged and is left as it is: move it away, or put back a copy";
    else if (result == SQLITE_FULL || (system && (system_error == ENOSPC || system_error == EFBIG)))
        remedy = "free some space on that disk";
    else if (result == SQLITE_BUSY)
        remedy = "close the program that holds it";
    aw_fail(error, "cannot %s %.250s: %s; %s", verb, store->path,
            system ? strerror(system_error) : sqlite3_errstr(result), remedy);
    if (store->database && !sqlite3_get_autocommit(store->database))
        aw_sql(store->database, NULL, "ROLLBACK");
    return false;
}

static int run_all(aw_store *store, const char *sql)
{
    return sqlite3_exec(store->database, sql, NULL, NULL, NULL);
}

static int create(aw_store *store)
{
    int result = run_all(store, "PRAGMA auto_vacuum = INCREMENTAL; BEGIN IMMEDIATE");
    if (result == SQLITE_OK)
        result = aw_schema_create(store->database);
    return result == SQLITE_OK ? run_all(store, "COMMIT") : result;
}

static int check_throughout(aw_store *store)
{
    sqlite3_int64 sound = 0;
    const int result =
        aw_sql(store->database, &sound, "SELECT quick_check = 'ok' FROM pragma_quick_check(1)");
    return result == SQLITE_OK && !sound ? SQLITE_CORRUPT : result;
}

static bool recognise(aw_store *store, aw_store_access access, aw_error *error)
{
    sqlite3_int64 tables = 0, application = 0, version = 0;
    int result = aw_sql(store->database, &tables, "SELECT count(*) FROM sqlite_schema");
    if (result == SQLITE_OK)
        result = aw_sql(store->database, &application, "PRAGMA application_id");
    if (result == SQLITE_OK)
        result = aw_sql(store->database, &version, "PRAGMA user_version");
    if (!succeeded(store, result, "read", error))
        return false;
    if (tables == 0 && application == 0 && version == 0 && access == AW_STORE_OWN)
        return succeeded(store, create(store), "make", error);
    if (application != AW_APPLICATION_ID)
        return aw_fail(error, "%.300s is not ampwatch's, and is left as it is; move it away",
                       store->path);
    if (version != AW_SCHEMA_VERSION)
        return aw_fail(error,
                       "%.300s has schema version %lld, not %d, and is left as it is; upgrade "
                       "ampwatch, or move it away",
                       store->path, version, AW_SCHEMA_VERSION);
    return access != AW_STORE_OWN || succeeded(store, check_throughout(store), "read", error);
}

static bool connect_to(aw_store *store, bool in_memory, aw_store_access access, aw_error *error)
{
    static const int flags[] = {[AW_STORE_OWN] = SQLITE_OPEN_READWRITE | SQLITE_OPEN_CREATE,
                                [AW_STORE_VISIT] = SQLITE_OPEN_READWRITE,
                                [AW_STORE_READ] = SQLITE_OPEN_READONLY};
    const int result = sqlite3_open_v2(in_memory ? ":memory:" : store->path, &store->database,
                                       flags[access], NULL);
    if (!succeeded(store, result, "open", error))
        return false;
    sqlite3_busy_timeout(store->database, BUSY_WAIT_MS);
    /* A log that is written ahead survives kill -9 without a sync for each save. It stays in place
     * after the daemon has stopped, since a reader who cannot write to the folder needs it. */
    sqlite3_file_control(store->database, "main", SQLITE_FCNTL_PERSIST_WAL, &(int){1});
    return recognise(store, access, error) &&
           (access != AW_STORE_OWN ||
            succeeded(store,
                      run_all(store,
                              "PRAGMA journal_mode = WAL; PRAGMA synchronous = NORMAL; "
                              "PRAGMA wal_autocheckpoint = 250; PRAGMA secure_delete = FAST; "
                              "PRAGMA journal_size_limit = 1000000; PRAGMA temp_store = MEMORY"),
                      "write to", error));
}

aw_store *aw_store_open(const char *folder, aw_store_access access, aw_error *error)
{
    aw_store *store = calloc(1, sizeof *store);
    if (!store) {
        aw_fail(error, "out of memory for the health history");
        return NULL;
    }
    if (folder) /* a name that starts with "file:" would be taken for a URI */
        (void)snprintf(store->path, sizeof store->path, "%s%s/" AW_STORE_NAME,
                       strncmp(folder, "file:", 5) == 0 ? "./" : "", folder);
    else
        (void)snprintf(store->path, sizeof store->path, "the history in memory");
    if (connect_to(store, !folder, access, error))
        return store;
    store->damaged = true;
    aw_store_close(store);
    return NULL;
}

void aw_store_close(aw_store *store)
{
    if (!store)
        return;
    if (store->damaged && store->database) /* closing would write the log into the file */
        sqlite3_db_config(store->database, SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, 1, NULL);
    sqlite3_close(store->database);
    free(store);
}

bool aw_store_is_damaged(const aw_store *store)
{
    return store->damaged;
}

bool aw_store_load(aw_store *store, aw_checkpoint *checkpoint, aw_error *error)
{
    aw_list general = {0};
    const struct {
        const aw_table *table;
        aw_list *rows;
        const char *choice;
        bool optional; /* an earlier release did not make it */
    } parts[] = {
        {&aw_general_table, &general, "", false},
        {&aw_transmitters_table, &checkpoint->transmitters,
         "ORDER BY established DESC, last_heard_ns", false},
        {&aw_baselines_table, &checkpoint->baselines, "", false},
        {&aw_beacons_table, &checkpoint->beacons, "", true},
        {&aw_chains_table, &checkpoint->chains, "", true},
        {&aw_alerts_table, &checkpoint->journal.alerts, "WHERE ending = 0", false},
    };
    int result = run_all(store, "BEGIN");
    for (size_t i = 0; i < AW_COUNT(parts) && result == SQLITE_OK; i++)
        if (!parts[i].optional || aw_table_exists(store->database, parts[i].table))
            result = aw_table_read(store->database, parts[i].table, parts[i].rows,
                                   "SELECT * FROM %s %s", parts[i].table->name, parts[i].choice);
    if (general.count > 0)
        checkpoint->general = *(const aw_general_row *)general.items;
    aw_list_free(&general);
    return succeeded(store, result == SQLITE_OK ? run_all(store, "COMMIT") : result, "read", error);
}

static int write_rows(aw_store *store, const aw_checkpoint *checkpoint)
{
    const aw_journal *journal = &checkpoint->journal;
    const aw_list general = {.items = (void *)&checkpoint->general, .count = 1};
    const struct {
        const aw_table *table;
        const aw_list *rows;
        const char *sql; /* NULL to put the rows into their table */
    } steps[] = {
        {&aw_resets_table, &journal->forgotten,
         "DELETE FROM transmitters WHERE address = :address"},
        {&aw_resets_table, &journal->forgotten, "DELETE FROM baselines WHERE address = :address"},
        {&aw_resets_table, &journal->forgotten, "DELETE FROM beacons WHERE address = :address"},
        {&aw_resets_table, &journal->forgotten, "DELETE FROM chains WHERE address = :address"},
        {&aw_transmitters_table, &checkpoint->transmitters,
         "DELETE FROM beacons WHERE address = :address"},
        {&aw_transmitters_table, &checkpoint->transmitters,
         "DELETE FROM chains WHERE address = :address"},
        {&aw_transmitters_table, &checkpoint->transmitters,
         "DELETE FROM baselines WHERE address = :address"},
        {&aw_transmitters_table, &checkpoint->transmitters, NULL},
        {&aw_baselines_table, &checkpoint->baselines, NULL},
        {&aw_beacons_table, &checkpoint->beacons, NULL},
        {&aw_chains_table, &checkpoint->chains, NULL},
        {&aw_alerts_table, &journal->alerts, NULL},
        {&aw_general_table, &general, "DELETE FROM general"},
        {&aw_general_table, &general, NULL},
    };
    int result = aw_schema_complete(store->database);
    for (size_t i = 0; i < AW_COUNT(steps) && result == SQLITE_OK; i++) {
        const aw_list *rows = steps[i].rows;
        result = steps[i].sql
                     ? aw_table_run(store->database, steps[i].table, steps[i].sql, rows->items,
                                    rows->count)
                     : aw_table_put(store->database, steps[i].table, rows->items, rows->count);
    }
    if (result == SQLITE_OK && journal->alerts.count > 0)
        result = aw_sql(store->database, NULL,
                        "DELETE FROM alerts WHERE ending != 0 AND raised_ns <= (SELECT raised_ns "
                        "FROM alerts ORDER BY raised_ns DESC LIMIT 1 OFFSET %d)",
                        KEPT_ALERTS);
    return result == SQLITE_OK ? aw_rollups_add(store->database, journal) : result;
}

bool aw_store_save(aw_store *store, const aw_checkpoint *checkpoint, int limit_mb, aw_list *resets,
                   aw_error *error)
{
    int result = run_all(store, "BEGIN IMMEDIATE");
    if (result == SQLITE_OK && !aw_checkpoint_is_empty(checkpoint))
        result = write_rows(store, checkpoint);
    if (result == SQLITE_OK)
        result = aw_rollups_trim(store->database, limit_mb);
    if (result == SQLITE_OK && resets)
        result = aw_table_read(store->database, &aw_resets_table, resets,
                               "DELETE FROM resets WHERE true RETURNING address");
    if (result == SQLITE_OK)
        result = run_all(store, "COMMIT");
    if (result != SQLITE_OK && resets)
        aw_list_free(resets);
    return succeeded(store, result, "write to", error);
}

bool aw_store_ask_reset(aw_store *store, const aw_address *address, aw_error *error)
{
    char text[AW_ADDRESS_TEXT_BYTES] = "";
    const int result = aw_sql(store->database, NULL,
                              "REPLACE INTO resets SELECT address FROM transmitters WHERE address "
                              "= coalesce(%Q, address)",
                              address ? aw_address_format(address, text) : NULL);
    return succeeded(store, result, "write to", error) &&
           (!address || sqlite3_changes(store->database) > 0 ||
            aw_fail(error, "%s is not in %.300s; ampwatch health lists those that are", text,
                    store->path));
}

bool aw_store_trend(aw_store *store, const aw_address *address, int64_t end_s, int64_t span_s,
                    aw_trend_points *points, aw_error *error)
{
    return succeeded(store, aw_rollups_read(store->database, address, end_s, span_s, points),
                     "read", error);
}

bool aw_store_alerts(aw_store *store, const aw_address *address, int count, aw_list *alerts,
                     aw_error *error)
{
    char text[AW_ADDRESS_TEXT_BYTES];
    const int result = aw_table_read(store->database, &aw_alerts_table, alerts,
                                     "SELECT * FROM alerts WHERE address = coalesce(%Q, address) "
                                     "ORDER BY raised_ns DESC LIMIT %d",
                                     address ? aw_address_format(address, text) : NULL, count);
    return succeeded(store, result, "read", error);
}
