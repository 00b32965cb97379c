/* Keeps room for a new client: beyond a limit, the connection that has gone longest without making
 * a request or finishing an answer is closed. Sending a byte now and then is neither. */
#pragma once

#include <microhttpd.h>
#include <sys/queue.h>

enum { AW_MAX_CONNECTIONS = 128 };

typedef struct {
    TAILQ_HEAD(, aw_connection) open; /* the stalest first */
    size_t count;
} aw_connections;

void aw_connections_start(aw_connections *connections);

/* For MHD_OPTION_NOTIFY_CONNECTION, with the connections as its context. */
void aw_connections_notify(void *context, struct MHD_Connection *connection, void **entry,
                           enum MHD_ConnectionNotificationCode event);

/* It has made a request, or has taken a whole answer. */
void aw_connections_touch(aw_connections *connections, struct MHD_Connection *connection);
