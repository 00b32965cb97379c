/* /healthz and the JSON API. docs/dashboard.md lists the routes. */
#pragma once

#include "daemon/web/site.h"

typedef struct {
    const char *path;
    const char *limit; /* these two are NULL unless given */
    const char *span;
} aw_query;

/* What only the database can answer. */
typedef struct {
    enum { AW_ASK_TREND, AW_ASK_ALERTS_OF, AW_ASK_ALL_ALERTS } kind;
    aw_address address;
    int64_t end_s;
    int64_t span_s;
    int limit;
} aw_question;

/* A status of zero means that `question` must be put to the database. */
aw_reply aw_api_get(const aw_site *site, const aw_query *query, aw_question *question);

/* On the database's thread. `store` may be NULL. */
aw_reply aw_api_answer(aw_store *store, const aw_question *question);

aw_reply aw_api_error(unsigned status, const char *message);

/* Opens an object in a buffer of its own, and closes it as a reply. */
aw_json aw_api_begin(size_t capacity);
aw_reply aw_api_end(aw_json *json, unsigned status);
