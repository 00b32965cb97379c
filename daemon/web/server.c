#include "daemon/web/server.h"

#include <fcntl.h>
#include <microhttpd.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "daemon/util/log.h"
#include "daemon/util/tcp_listener.h"
#include "daemon/web/api.h"
#include "daemon/web/assets.h"
#include "daemon/web/connections.h"
#include "daemon/web/metrics.h"

enum {
    MOST_CLOSING = 32,        /* connections beyond the limit, on their way out */
    CONNECTION_BYTES = 16384, /* for a request's line and headers, and the answer's headers */
    IDLE_TIMEOUT_S = 10,
    MAX_QUESTIONS = 8, /* before the database at once, so that saves still get their turn */
    HOST_BYTES = 256,
    LONGEST_SLEEP_MS = 250,
};

/* A request that waits for the database. */
typedef struct database_request {
    aw_job job;
    aw_question question;
    aw_history *history;
    aw_server *server; /* NULL once it has stopped */
    struct MHD_Connection *connection;
    aw_reply reply;
    LIST_ENTRY(database_request) in_waiting;
} database_request;

struct aw_server {
    aw_site site;
    struct MHD_Daemon *daemon;
    bool loopback;
    aw_connections connections;
    LIST_HEAD(, database_request) waiting;
    size_t waiting_count;
    uv_poll_t readable;
    uv_timer_t timer;
    int open_handles;
};

/* What a request points to once its headers have passed, until it has an database_request. */
static char admitted;

static void on_timer(uv_timer_t *timer);

static void run(aw_server *server)
{
    MHD_UNSIGNED_LONG_LONG sleep_ms = 0;
    MHD_run(server->daemon);
    if (MHD_get_timeout(server->daemon, &sleep_ms) != MHD_YES || sleep_ms > LONGEST_SLEEP_MS)
        sleep_ms = LONGEST_SLEEP_MS;
    uv_timer_start(&server->timer, on_timer, sleep_ms + 1, 0);
}

static void on_timer(uv_timer_t *timer)
{
    run(timer->data);
}

static void on_readable(uv_poll_t *poll, int status, int events)
{
    (void)status;
    (void)events;
    run(poll->data);
}

static enum MHD_Result send_response(struct MHD_Connection *connection, unsigned status,
                                     const char *type, struct MHD_Response *response)
{
    const char *const headers[][2] = {
        {"Content-Type", type},
        {"Content-Security-Policy",
         "default-src 'self'; style-src 'self' 'unsafe-inline'; " /* dygraphs has inline styles */
         "base-uri 'none'; frame-ancestors 'none'"},
        {"X-Content-Type-Options", "nosniff"},
        {"Cross-Origin-Resource-Policy", "same-origin"},
        {"Cache-Control", "no-store"},
        {"Allow", "GET, HEAD"},
    };
    if (!response)
        return MHD_NO;
    for (size_t i = 0; i < AW_COUNT(headers); i++)
        MHD_add_response_header(response, headers[i][0], headers[i][1]);
    const enum MHD_Result result = MHD_queue_response(connection, status, response);
    MHD_destroy_response(response);
    return result;
}

/* Takes over the reply's body. */
static enum MHD_Result send_reply(struct MHD_Connection *connection, aw_reply reply)
{
    struct MHD_Response *response =
        reply.body
            ? MHD_create_response_from_buffer(reply.length, reply.body, MHD_RESPMEM_MUST_FREE)
            : NULL;
    if (!response)
        free(reply.body);
    return send_response(connection, reply.status, reply.type, response);
}

static bool is_listed(const char *host, const char *list)
{
    while (list && *(list += strspn(list, ", "))) {
        const size_t length = strcspn(list, ", ");
        if (length == strlen(host) && strncasecmp(list, host, length) == 0)
            return true;
        list += length;
    }
    return false;
}

/* A page elsewhere can point a name of its own at this machine, and so read from a server that
 * answers to any name. */
static bool is_our_host(const aw_server *server, const char *header)
{
    char host[HOST_BYTES], own_name[HOST_BYTES] = "";
    const size_t length = header[0] == '[' ? strcspn(header, "]") + 1 : strcspn(header, ":");
    if (length == 0 || length >= sizeof host || length > strlen(header))
        return false;
    const char *port = header + length;
    if (*port && (*port != ':' || port[1 + strspn(port + 1, "0123456789")] != '\0'))
        return false;
    (void)snprintf(host, sizeof host, "%.*s", (int)length, header);
    gethostname(own_name, sizeof own_name - 1);
    return aw_host_is_loopback(host) || is_listed(host, server->site.settings->http_hosts) ||
           (!server->loopback && (aw_host_is_address(host) || strcasecmp(host, own_name) == 0));
}

static const char *header(struct MHD_Connection *connection, const char *name)
{
    return MHD_lookup_connection_value(connection, MHD_HEADER_KIND, name);
}

/* Has a status of zero if there is nothing to refuse. */
static aw_reply refusal(const aw_server *server, struct MHD_Connection *connection,
                        const char *method, const char *version)
{
    const char *host = header(connection, "Host");
    const char *length = header(connection, "Content-Length");
    if (host ? !is_our_host(server, host) : strcmp(version, MHD_HTTP_VERSION_1_0) != 0)
        return aw_api_error(MHD_HTTP_FORBIDDEN,
                            "this server does not go by that Host; add the name to --http-hosts");
    if (strcmp(method, "GET") != 0 && strcmp(method, "HEAD") != 0)
        return aw_api_error(MHD_HTTP_METHOD_NOT_ALLOWED, "this server only reads; use GET");
    if ((length && strcmp(length, "0") != 0) || header(connection, "Transfer-Encoding"))
        return aw_api_error(MHD_HTTP_CONTENT_TOO_LARGE, "a request has no body here; leave it out");
    return (aw_reply){0};
}

static void consult_database(aw_job *job)
{
    database_request *self = (database_request *)job;
    self->reply = aw_api_answer(aw_history_store(self->history), &self->question);
}

static void free_diagnosis(database_request *self)
{
    free(self->reply.body);
    free(self);
}

static void stop_waiting(aw_server *server, database_request *self)
{
    LIST_REMOVE(self, in_waiting);
    server->waiting_count--;
    MHD_resume_connection(self->connection);
}

static void on_consulted(aw_job *job)
{
    database_request *self = (database_request *)job;
    if (!self->server) {
        free_diagnosis(self);
        return;
    }
    stop_waiting(self->server, self);
    run(self->server);
}

static enum MHD_Result ask(aw_server *server, struct MHD_Connection *connection,
                           const aw_question *question, void **request)
{
    database_request *self = server->waiting_count < MAX_QUESTIONS ? malloc(sizeof *self) : NULL;
    if (!self)
        return send_reply(connection, aw_api_error(MHD_HTTP_SERVICE_UNAVAILABLE,
                                                   "the history is busy; try again"));
    *self = (database_request){.job = {.work = consult_database, .done = on_consulted},
                               .question = *question,
                               .history = server->site.history,
                               .server = server,
                               .connection = connection};
    *request = self;
    LIST_INSERT_HEAD(&server->waiting, self, in_waiting);
    server->waiting_count++;
    MHD_suspend_connection(connection);
    aw_history_send(self->history, &self->job);
    return MHD_YES;
}

static enum MHD_Result route(aw_server *server, struct MHD_Connection *connection, const char *path,
                             void **request)
{
    const aw_asset *asset = aw_asset_at(path);
    if (asset)
        return send_response(connection, MHD_HTTP_OK, aw_asset_type(asset),
                             MHD_create_response_from_buffer(asset->length, (void *)asset->bytes,
                                                             MHD_RESPMEM_PERSISTENT));
    if (strcmp(path, "/metrics") == 0)
        return send_reply(connection, aw_metrics(&server->site));
    const aw_query query = {
        .path = path,
        .limit = MHD_lookup_connection_value(connection, MHD_GET_ARGUMENT_KIND, "limit"),
        .span = MHD_lookup_connection_value(connection, MHD_GET_ARGUMENT_KIND, "span"),
    };
    aw_question question;
    const aw_reply reply = aw_api_get(&server->site, &query, &question);
    return reply.status ? send_reply(connection, reply)
                        : ask(server, connection, &question, request);
}

/* Called for the headers, again at the request's end, and again after waiting for the database. */
// NOLINTBEGIN(readability-non-const-parameter): the library sets the signature
static enum MHD_Result on_request(void *context, struct MHD_Connection *connection,
                                  const char *path, const char *method, const char *version,
                                  const char *upload, size_t *upload_length, void **request)
// NOLINTEND(readability-non-const-parameter)
{
    (void)upload;
    aw_server *server = context;
    if (!*request) {
        const aw_reply refused = refusal(server, connection, method, version);
        aw_connections_touch(&server->connections, connection);
        *request = &admitted;
        return refused.status ? send_reply(connection, refused) : MHD_YES;
    }
    if (*upload_length > 0)
        return MHD_NO;
    if (*request == &admitted)
        return route(server, connection, path, request);
    database_request *self = *request;
    const aw_reply reply = self->reply;
    self->reply.body = NULL;
    return send_reply(connection, reply);
}

static void on_request_ended(void *context, struct MHD_Connection *connection, void **request,
                             enum MHD_RequestTerminationCode reason)
{
    aw_server *server = context;
    if (reason == MHD_REQUEST_TERMINATED_COMPLETED_OK)
        aw_connections_touch(&server->connections, connection);
    database_request *self = *request == &admitted ? NULL : *request;
    if (self && self->server) /* or else the database's thread still has it */
        free_diagnosis(self);
    *request = NULL;
}

static struct MHD_Daemon *start_daemon(aw_server *server, int listener)
{
    const int copy = fcntl(listener, F_DUPFD_CLOEXEC, 0);
    if (copy < 0)
        return NULL;
    const struct MHD_OptionItem options[] = {
        {MHD_OPTION_LISTEN_SOCKET, copy, NULL},
        {MHD_OPTION_CONNECTION_LIMIT, AW_MAX_CONNECTIONS + MOST_CLOSING, NULL},
        {MHD_OPTION_CONNECTION_MEMORY_LIMIT, CONNECTION_BYTES, NULL},
        {MHD_OPTION_CONNECTION_TIMEOUT, IDLE_TIMEOUT_S, NULL},
        {MHD_OPTION_NOTIFY_COMPLETED, (intptr_t)on_request_ended, server},
        {MHD_OPTION_NOTIFY_CONNECTION, (intptr_t)aw_connections_notify, &server->connections},
        {MHD_OPTION_END, 0, NULL},
    };
    return MHD_start_daemon(MHD_USE_EPOLL | MHD_ALLOW_SUSPEND_RESUME, 0, NULL, NULL, on_request,
                            server, MHD_OPTION_ARRAY, options, MHD_OPTION_END);
}

aw_server *aw_server_start(uv_loop_t *loop, int listener, const aw_site *site)
{
    char address[HOST_BYTES];
    const bool loopback = aw_tcp_listener_describe(listener, address, sizeof address);
    aw_server *server = calloc(1, sizeof *server);
    struct MHD_Daemon *daemon = server ? start_daemon(server, listener) : NULL;
    if (!daemon) {
        aw_log(AW_LOG_ERROR, "cannot serve on %s; raise the limit on open files", address);
        free(server);
        return NULL;
    }
    *server = (aw_server){.site = *site, .daemon = daemon, .loopback = loopback, .open_handles = 2};
    aw_connections_start(&server->connections);
    uv_poll_init(loop, &server->readable,
                 MHD_get_daemon_info(daemon, MHD_DAEMON_INFO_EPOLL_FD)->epoll_fd);
    uv_timer_init(loop, &server->timer);
    server->readable.data = server->timer.data = server;
    uv_poll_start(&server->readable, UV_READABLE, on_readable);
    uv_timer_start(&server->timer, on_timer, 0, 0);
    aw_log(loopback ? AW_LOG_INFO : AW_LOG_WARNING, "the dashboard is at http://%s/%s", address,
           loopback ? "" : " for anyone who can reach it, without a login or encryption");
    return server;
}

static void on_closed(uv_handle_t *handle)
{
    aw_server *server = handle->data;
    if (--server->open_handles == 0)
        free(server);
}

void aw_server_stop(aw_server *server)
{
    if (!server)
        return;
    for (database_request *waiting = NULL; (waiting = LIST_FIRST(&server->waiting));) {
        stop_waiting(server, waiting);
        waiting->server = NULL;
    }
    uv_close((uv_handle_t *)&server->readable, on_closed);
    uv_close((uv_handle_t *)&server->timer, on_closed);
    MHD_stop_daemon(server->daemon);
}
