/* Moves structs to and from SQLite by a list of their columns. Each call returns SQLite's code. */
#pragma once

#include <sqlite3.h>

#include "daemon/util/list.h"

typedef enum {
    AW_COLUMN_ADDRESS,
    AW_COLUMN_TEXT, /* an array of char; what is read is made printable UTF-8 */
    AW_COLUMN_BOOL,
    AW_COLUMN_INT, /* or an enum */
    AW_COLUMN_INT64,
    AW_COLUMN_REAL, /* NULL stands for NaN */
} aw_column_kind;

typedef struct {
    const char *name;
    aw_column_kind kind;
    size_t offset;
    size_t size;
} aw_column;

typedef struct {
    const char *name;
    const char *key; /* the primary key's columns */
    const aw_column *columns;
    size_t column_count;
    size_t row_size;
} aw_table;

bool aw_table_exists(sqlite3 *database, const aw_table *table);

/* Makes the table, or adds the columns that it lacks. */
int aw_table_complete(sqlite3 *database, const aw_table *table);

/* Runs `sql` for each row, with :name standing for the row's value in that column. */
int aw_table_run(sqlite3 *database, const aw_table *table, const char *sql, const void *rows,
                 size_t count);

/* Inserts rows, in place of any with the same key. */
int aw_table_put(sqlite3 *database, const aw_table *table, const void *rows, size_t count);

/* Adds to `rows` those that the query gives, by the names of its columns. The query is formatted by
 * sqlite3_mprintf(), where %Q quotes text. */
int aw_table_read(sqlite3 *database, const aw_table *table, aw_list *rows, const char *query, ...);

/* Runs statements, formatted likewise. `answer`, unless NULL, gets the first value they give. */
int aw_sql(sqlite3 *database, sqlite3_int64 *answer, const char *statement, ...);
