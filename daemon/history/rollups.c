#include "daemon/history/rollups.h"

#include "daemon/health/health.h"
#include "dsp/count.h"
#include "ipc/record/address.h"

enum { MINUTE_S = 60, HOUR_S = 3600, DAY_S = 86400, TREND_POINTS = 300 };

static const struct {
    int span_s;
    int64_t kept_s; /* zero: for as long as there is room */
} levels[] = {{1, HOUR_S}, {MINUTE_S, 2 * DAY_S}, {HOUR_S, 0}};

typedef struct {
    const aw_table *table;
    const char *key;    /* the columns that tell one of an address's series from another */
    const char *values; /* the same as parameters */
} series;

static const series WHOLE = {&aw_history_table, "frequency_hz, offset_hz, width_mhz, format, mcs",
                             ":frequency_hz, :offset_hz, :width_mhz, :format, :mcs"};
static const series CHAINS = {&aw_chain_history_table, "shift_ns", ":shift_ns"};

#define MERGE(name) #name " = (" #name " * weight + :" #name " * :weight) / (weight + :weight)"
#define MEAN(name) "sum(" #name " * weight) / sum(weight) AS " #name
#define FIGURES(each) each(k3_real) ", " each(k3_imaginary) ", " each(beyond_cubic) ", " each(power)

static int add_to_level(sqlite3 *database, const series *to, const aw_list *points, int span_s)
{
    char *sql = sqlite3_mprintf(
        "INSERT INTO %s VALUES (%d, :time_s - :time_s %% %d, :address, %s, :frames, :weight, "
        ":k3_real, :k3_imaginary, :beyond_cubic, :power) "
        "ON CONFLICT DO UPDATE SET frames = frames + :frames, weight = weight + :weight, " FIGURES(
            MERGE),
        to->table->name, span_s, span_s, to->values);
    const int result =
        sql ? aw_table_run(database, to->table, sql, points->items, points->count) : SQLITE_NOMEM;
    sqlite3_free(sql);
    return result;
}

static int add_points(sqlite3 *database, const series *to, const aw_list *points)
{
    if (points->count == 0)
        return SQLITE_OK;
    const int64_t now_s = ((const aw_point *)points->items)[points->count - 1].time_s;
    int result = SQLITE_OK;
    for (size_t i = 0; i < AW_COUNT(levels) && result == SQLITE_OK; i++) {
        result = add_to_level(database, to, points, levels[i].span_s);
        if (result == SQLITE_OK && levels[i].kept_s > 0)
            result =
                aw_sql(database, NULL, "DELETE FROM %s WHERE span_s = %d AND time_s < %lld",
                       to->table->name, levels[i].span_s, (long long)(now_s - levels[i].kept_s));
    }
    return result;
}

int aw_rollups_add(sqlite3 *database, const aw_journal *journal)
{
    const int result = add_points(database, &WHOLE, &journal->points);
    return result == SQLITE_OK ? add_points(database, &CHAINS, &journal->chain_points) : result;
}

/* The oldest tenth of whichever level is largest. */
static int drop_some(sqlite3 *database, const series *from, bool *dropped)
{
    const char *name = from->table->name;
    if (!aw_table_exists(database, from->table))
        return SQLITE_OK;
    const int result =
        aw_sql(database, NULL,
               "WITH largest AS MATERIALIZED (SELECT span_s AS span, count(*) AS size "
               "  FROM %s GROUP BY span_s ORDER BY size DESC LIMIT 1) "
               "DELETE FROM %s WHERE span_s = (SELECT span FROM largest) AND time_s <= "
               "  (SELECT time_s FROM %s WHERE span_s = (SELECT span FROM largest) "
               "   ORDER BY time_s LIMIT 1 OFFSET coalesce((SELECT size / 10 FROM largest), 0))",
               name, name, name);
    *dropped |= sqlite3_changes(database) > 0;
    return result;
}

int aw_rollups_trim(sqlite3 *database, int limit_mb)
{
    for (;;) {
        sqlite3_int64 used = 0;
        int result = aw_sql(database, &used,
                            "SELECT (page_count - freelist_count) * page_size "
                            "FROM pragma_page_count, pragma_freelist_count, pragma_page_size");
        if (result != SQLITE_OK || used <= limit_mb * 1000000LL)
            return result;
        bool dropped = false;
        result = drop_some(database, &WHOLE, &dropped);
        if (result == SQLITE_OK)
            result = drop_some(database, &CHAINS, &dropped);
        if (result == SQLITE_OK)
            result = aw_sql(database, NULL, "PRAGMA incremental_vacuum");
        if (result != SQLITE_OK || !dropped)
            return result;
    }
}

/* The finest level that should still reach back so far, and that holds anything of this address. */
static int read_points(sqlite3 *database, const series *from, const aw_address *address,
                       int64_t end_s, int64_t span_s, aw_list *points)
{
    char text[AW_ADDRESS_TEXT_BYTES];
    int result = SQLITE_OK;
    for (size_t i = 0; i < AW_COUNT(levels) && result == SQLITE_OK && points->count == 0; i++) {
        if (levels[i].kept_s > 0 && levels[i].kept_s < span_s)
            continue;
        const long long level_s = levels[i].span_s;
        const long long step_s = level_s * ((span_s - 1) / (level_s * TREND_POINTS) + 1);
        result = aw_table_read(
            database, from->table, points,
            "SELECT %lld AS span_s, time_s / %lld * %lld AS time_s, %s, sum(frames) AS frames, "
            "sum(weight) AS weight, %s "
            "FROM %s AS stored WHERE stored.span_s = %lld AND stored.time_s BETWEEN %lld AND %lld "
            "AND address = %Q GROUP BY %s, 2 ORDER BY %s, 2",
            step_s, step_s, step_s, from->key, FIGURES(MEAN), from->table->name, level_s,
            end_s - span_s - level_s + 1, (long long)end_s, aw_address_format(address, text),
            from->key, from->key);
    }
    return result;
}

int aw_rollups_read(sqlite3 *database, const aw_address *address, int64_t end_s, int64_t span_s,
                    aw_trend_points *points)
{
    const int result = read_points(database, &WHOLE, address, end_s, span_s, &points->whole);
    if (result != SQLITE_OK || !aw_table_exists(database, CHAINS.table))
        return result;
    return read_points(database, &CHAINS, address, end_s, span_s, &points->chains);
}
