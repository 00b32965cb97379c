#include "daemon/web/connections.h"

#include <stdbool.h>
#include <stdlib.h>
#include <sys/socket.h>

typedef struct aw_connection {
    struct MHD_Connection *handle;
    bool closing; /* and so no longer in the list */
    TAILQ_ENTRY(aw_connection) in_open;
} aw_connection;

void aw_connections_start(aw_connections *connections)
{
    TAILQ_INIT(&connections->open);
    connections->count = 0;
}

static void strike_off(aw_connections *connections, aw_connection *entry)
{
    TAILQ_REMOVE(&connections->open, entry, in_open);
    connections->count--;
    entry->closing = true;
}

/* The library then finds the connection ended, and frees it. */
static void hang_up(struct MHD_Connection *handle)
{
    shutdown(MHD_get_connection_info(handle, MHD_CONNECTION_INFO_CONNECTION_FD)->connect_fd,
             SHUT_RDWR);
}

/* One that waits for the database is not at fault. */
static void close_stalest(aw_connections *connections)
{
    aw_connection *stalest = TAILQ_FIRST(&connections->open);
    while (stalest &&
           MHD_get_connection_info(stalest->handle, MHD_CONNECTION_INFO_CONNECTION_SUSPENDED)
                   ->suspended == MHD_YES)
        stalest = TAILQ_NEXT(stalest, in_open);
    if (stalest) {
        strike_off(connections, stalest);
        hang_up(stalest->handle);
    }
}

static aw_connection *add(aw_connections *connections, struct MHD_Connection *handle)
{
    aw_connection *entry = malloc(sizeof *entry);
    if (!entry) {
        hang_up(handle);
        return NULL;
    }
    if (connections->count >= AW_MAX_CONNECTIONS)
        close_stalest(connections);
    *entry = (aw_connection){.handle = handle};
    TAILQ_INSERT_TAIL(&connections->open, entry, in_open);
    connections->count++;
    return entry;
}

void aw_connections_notify(void *context, struct MHD_Connection *connection, void **entry,
                           enum MHD_ConnectionNotificationCode event)
{
    if (event == MHD_CONNECTION_NOTIFY_STARTED) {
        *entry = add(context, connection);
        return;
    }
    aw_connection *ended = *entry;
    if (ended && !ended->closing)
        strike_off(context, ended);
    free(ended);
}

void aw_connections_touch(aw_connections *connections, struct MHD_Connection *connection)
{
    aw_connection *entry =
        MHD_get_connection_info(connection, MHD_CONNECTION_INFO_SOCKET_CONTEXT)->socket_context;
    if (!entry || entry->closing)
        return;
    TAILQ_REMOVE(&connections->open, entry, in_open);
    TAILQ_INSERT_TAIL(&connections->open, entry, in_open);
}
