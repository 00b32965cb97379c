#include "daemon/history/tables.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "daemon/health/transmitter.h"
#include "ipc/record/address.h"

enum { MOST_ROWS = 1 << 18, MOST_COLUMNS = 64 };

/* Far enough from the ends of int64_t for any difference of two. It allows times up to 2116. */
static const int64_t LARGEST_INTEGER = INT64_MAX / 2;

static const char *const TYPES[] = {"TEXT", "TEXT", "INTEGER", "INTEGER", "INTEGER", "REAL"};

/* Takes over `sql`, which is NULL if there was no memory for it. */
static int prepare(sqlite3 *database, char *sql, sqlite3_stmt **statement)
{
    const int result = sql ? sqlite3_prepare_v2(database, sql, -1, statement, NULL) : SQLITE_NOMEM;
    sqlite3_free(sql);
    return result;
}

int aw_sql(sqlite3 *database, sqlite3_int64 *answer, const char *statement, ...)
{
    va_list arguments;
    va_start(arguments, statement);
    sqlite3_stmt *prepared = NULL;
    const int result = prepare(database, sqlite3_vmprintf(statement, arguments), &prepared);
    va_end(arguments);
    if (result != SQLITE_OK)
        return result;
    for (; sqlite3_step(prepared) == SQLITE_ROW; answer = NULL)
        if (answer)
            *answer = sqlite3_column_int64(prepared, 0);
    return sqlite3_finalize(prepared);
}

/* Lists the columns, each formatted with its name and then its type. The caller frees the text. */
static char *list_columns(const aw_table *table, const char *format)
{
    sqlite3_str *text = sqlite3_str_new(NULL);
    for (size_t i = 0; i < table->column_count; i++) {
        sqlite3_str_appendall(text, i > 0 ? ", " : "");
        sqlite3_str_appendf(text, format, table->columns[i].name, TYPES[table->columns[i].kind]);
    }
    return sqlite3_str_finish(text);
}

static bool has_column(sqlite3 *database, const aw_table *table, const char *column)
{
    return sqlite3_table_column_metadata(database, "main", table->name, column, NULL, NULL, NULL,
                                         NULL, NULL) == SQLITE_OK;
}

bool aw_table_exists(sqlite3 *database, const aw_table *table)
{
    return has_column(database, table, NULL);
}

int aw_table_complete(sqlite3 *database, const aw_table *table)
{
    if (!aw_table_exists(database, table))
        return aw_sql(database, NULL, "CREATE TABLE %s (%z, PRIMARY KEY (%s)) WITHOUT ROWID",
                      table->name, list_columns(table, "%s %s"), table->key);
    int result = SQLITE_OK;
    for (const aw_column *column = table->columns;
         column < table->columns + table->column_count && result == SQLITE_OK; column++)
        if (!has_column(database, table, column->name))
            result = aw_sql(database, NULL, "ALTER TABLE %s ADD COLUMN %s %s", table->name,
                            column->name, TYPES[column->kind]);
    return result;
}

static int bind(sqlite3_stmt *statement, int place, const aw_column *column, const char *row)
{
    const void *field = row + column->offset;
    char address[AW_ADDRESS_TEXT_BYTES];
    switch (column->kind) {
    case AW_COLUMN_ADDRESS:
        // NOLINTNEXTLINE(performance-no-int-to-ptr): SQLite's own constant
        return sqlite3_bind_text(statement, place, aw_address_format(field, address), -1,
                                 SQLITE_TRANSIENT);
    case AW_COLUMN_TEXT:
        return sqlite3_bind_text(statement, place, field, -1, SQLITE_STATIC);
    case AW_COLUMN_BOOL:
        return sqlite3_bind_int(statement, place, *(const bool *)field);
    case AW_COLUMN_INT:
        return sqlite3_bind_int(statement, place, *(const int *)field);
    case AW_COLUMN_INT64:
        return sqlite3_bind_int64(statement, place, *(const int64_t *)field);
    default:
        return sqlite3_bind_double(statement, place, *(const double *)field);
    }
}

int aw_table_run(sqlite3 *database, const aw_table *table, const char *sql, const void *rows,
                 size_t count)
{
    if (count == 0)
        return SQLITE_OK;
    sqlite3_stmt *statement = NULL;
    int result = prepare(database, sqlite3_mprintf("%s", sql), &statement);
    int places[MOST_COLUMNS] = {0};
    for (size_t i = 0; i < table->column_count && result == SQLITE_OK; i++) {
        char parameter[64];
        (void)snprintf(parameter, sizeof parameter, ":%s", table->columns[i].name);
        places[i] = sqlite3_bind_parameter_index(statement, parameter);
    }
    for (size_t row = 0; row < count && result == SQLITE_OK; row++) {
        for (size_t i = 0; i < table->column_count && result == SQLITE_OK; i++)
            if (places[i] > 0)
                result = bind(statement, places[i], &table->columns[i],
                              (const char *)rows + row * table->row_size);
        if (result == SQLITE_OK && sqlite3_step(statement) != SQLITE_ROW)
            result = sqlite3_reset(statement);
    }
    sqlite3_finalize(statement);
    return result;
}

int aw_table_put(sqlite3 *database, const aw_table *table, const void *rows, size_t count)
{
    char *sql = sqlite3_mprintf("REPLACE INTO %s (%z) VALUES (%z)", table->name,
                                list_columns(table, "%s"), list_columns(table, ":%s"));
    const int result = sql ? aw_table_run(database, table, sql, rows, count) : SQLITE_NOMEM;
    sqlite3_free(sql);
    return result;
}

/* Text that is too long, or not printable, was not written by us, and is dropped. */
static void fetch_text(const char *text, char *field, size_t size)
{
    char escaped[4 * AW_SSID_TEXT_BYTES];
    const size_t length = text ? strlen(text) : size;
    if (length >= size || length >= AW_SSID_TEXT_BYTES)
        return;
    aw_escape_bytes((const uint8_t *)text, length, escaped);
    if (strlen(escaped) == length)
        memcpy(field, text, length + 1);
}

static void fetch(sqlite3_stmt *statement, int place, const aw_column *column, char *row)
{
    void *field = row + column->offset;
    const bool null = sqlite3_column_type(statement, place) == SQLITE_NULL;
    const int64_t integer = sqlite3_column_int64(statement, place);
    const char *text = NULL;
    switch (column->kind) {
    case AW_COLUMN_ADDRESS:
        text = (const char *)sqlite3_column_text(statement, place);
        aw_address_parse(text ? text : "", field);
        break;
    case AW_COLUMN_TEXT:
        fetch_text((const char *)sqlite3_column_text(statement, place), field, column->size);
        break;
    case AW_COLUMN_BOOL:
        *(bool *)field = integer != 0;
        break;
    case AW_COLUMN_INT:
        *(int *)field = (int)integer;
        break;
    case AW_COLUMN_INT64:
        *(int64_t *)field = integer > -LARGEST_INTEGER && integer < LARGEST_INTEGER ? integer : 0;
        break;
    default:
        *(double *)field = null ? NAN : sqlite3_column_double(statement, place);
    }
}

static int place_of(sqlite3_stmt *statement, const char *name)
{
    int place = sqlite3_column_count(statement) - 1;
    while (place >= 0 && sqlite3_stricmp(sqlite3_column_name(statement, place), name) != 0)
        place--;
    return place;
}

int aw_table_read(sqlite3 *database, const aw_table *table, aw_list *rows, const char *query, ...)
{
    va_list arguments;
    va_start(arguments, query);
    sqlite3_stmt *statement = NULL;
    const int result = prepare(database, sqlite3_vmprintf(query, arguments), &statement);
    va_end(arguments);
    if (result != SQLITE_OK)
        return result;
    int places[MOST_COLUMNS] = {0};
    for (size_t i = 0; i < table->column_count; i++)
        places[i] = place_of(statement, table->columns[i].name);
    char *row = malloc(table->row_size);
    bool room = row != NULL;
    while (room && sqlite3_step(statement) == SQLITE_ROW) {
        memset(row, 0, table->row_size);
        for (size_t i = 0; i < table->column_count; i++)
            if (places[i] >= 0)
                fetch(statement, places[i], &table->columns[i], row);
        room = aw_list_add(rows, row, table->row_size, MOST_ROWS);
    }
    free(row);
    const int ending = sqlite3_finalize(statement);
    return room ? ending : SQLITE_NOMEM;
}
