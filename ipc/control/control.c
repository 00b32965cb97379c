#include "ipc/control/control.h"

#include <errno.h>
#include <jansson.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/un.h>
#include <unistd.h>
#include <zmq.h>

#include "ipc/record/json.h"
#include "ipc/zmq/endpoint.h"
#include "ipc/zmq/socket.h"

enum {
    /* Far above any request, since ZeroMQ hangs up on a longer part and leaves us no way to say
     * why. */
    LONGEST_PART = 64 << 20,
    QUEUED_REQUESTS = 4,
    FAREWELL_MS = 100,
    REPLY_BYTES = 16384,
};

struct aw_control {
    aw_socket socket;
    int lock;
    struct sockaddr_un address;
};

const char *aw_control_path(const char *place, aw_error *error)
{
    const char *path = strstr(place, "://") ? aw_endpoint_path(place) : place;
    const size_t limit = sizeof(struct sockaddr_un){0}.sun_path - 1;
    if (path && *path && !strchr("@*", *path) && strlen(path) <= limit)
        return path;
    aw_fail(error,
            "cannot use '%.200s' for control, which file permissions must guard; give --control a "
            "path of at most %zu bytes",
            place, limit);
    return NULL;
}

static struct sockaddr_un address_of(const char *path)
{
    struct sockaddr_un address = {.sun_family = AF_UNIX};
    (void)snprintf(address.sun_path, sizeof address.sun_path, "%s", path);
    return address;
}

static int attach(const aw_socket *socket, int (*how)(void *, const char *), const char *path)
{
    char endpoint[AW_ENDPOINT_BYTES];
    (void)snprintf(endpoint, sizeof endpoint, "ipc://%s", path);
    return how(socket->handle, endpoint);
}

/* The mode is set before anyone can connect, which ZeroMQ's own binding leaves no room for. */
static bool start_listening(aw_control *control)
{
    const char *path = control->address.sun_path;
    const int listener = socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0);
    if (listener < 0)
        return false;
    unlink(path);
    if (bind(listener, (struct sockaddr *)&control->address, sizeof control->address) == 0 &&
        chmod(path, 0660) == 0 && listen(listener, SOMAXCONN) == 0 &&
        aw_socket_open(&control->socket, ZMQ_ROUTER, LONGEST_PART) &&
        aw_socket_set(&control->socket, ZMQ_RCVHWM, QUEUED_REQUESTS) &&
        aw_socket_set(&control->socket, ZMQ_LINGER, FAREWELL_MS) &&
        aw_socket_set(&control->socket, ZMQ_USE_FD, listener) &&
        attach(&control->socket, zmq_bind, path) == 0)
        return true;
    close(listener);
    return false;
}

aw_control *aw_control_open(const char *path, aw_error *error)
{
    const int lock = aw_endpoint_claim(path, "--control", error);
    if (lock < 0)
        return NULL;
    aw_control *control = malloc(sizeof *control);
    if (control) {
        *control = (aw_control){.lock = lock, .address = address_of(path)};
        if (start_listening(control))
            return control;
    }
    aw_fail(error, "cannot listen on %s: %s; choose another --control", path, zmq_strerror(errno));
    if (control)
        aw_control_close(control);
    else
        close(lock);
    return NULL;
}

void aw_control_close(aw_control *control)
{
    if (!control)
        return;
    aw_socket_close(&control->socket);
    unlink(control->address.sun_path);
    close(control->lock);
    free(control);
}

const char *aw_control_where(const aw_control *control)
{
    return control->address.sun_path;
}

int aw_control_descriptor(const aw_control *control)
{
    int descriptor = -1;
    size_t size = sizeof descriptor;
    zmq_getsockopt(control->socket.handle, ZMQ_FD, &descriptor, &size);
    return descriptor;
}

static json_t *parse(const char *text, size_t length, size_t parts, aw_error *problem)
{
    if (parts != 1 || length > AW_MAX_REQUEST_BYTES) {
        aw_fail(problem,
                "the request is too long or not in one part; send at most %d bytes of JSON",
                AW_MAX_REQUEST_BYTES);
        return NULL;
    }
    json_t *fields = json_loadb(text, length, JSON_REJECT_DUPLICATES, NULL);
    if (json_is_object(fields))
        return fields;
    json_decref(fields);
    aw_fail(problem, "the request is not a JSON object; send one such as {\"command\":\"status\"}");
    return NULL;
}

/* A message is the client's identity, then from a REQ socket more of the route and an empty part,
 * and then the request. */
bool aw_control_receive(aw_control *control, aw_request *request)
{
    char text[AW_MAX_REQUEST_BYTES];
    aw_control_client *client = &request->client;
    size_t count = 0, route = 1, length = 0;
    for (int more = 1; more; count++) {
        int received = 0;
        while ((received = zmq_recv(control->socket.handle, text, sizeof text, ZMQ_DONTWAIT)) < 0)
            if (errno != EINTR)
                return false;
        length = (size_t)received;
        if (count < AW_MAX_ROUTE_PARTS) {
            client->lengths[count] =
                length < AW_MAX_ROUTE_PART_BYTES ? length : AW_MAX_ROUTE_PART_BYTES;
            memcpy(client->parts[count], text, client->lengths[count]);
            route = route == 1 && length == 0 ? count + 1 : route;
        }
        zmq_getsockopt(control->socket.handle, ZMQ_RCVMORE, &more, &(size_t){sizeof more});
    }
    client->count = route;
    request->fields = parse(text, length, count - route, &request->problem);
    return true;
}

static void send_reply(aw_control *control, const aw_control_client *client, const char *text,
                       size_t length)
{
    aw_parts message = {client->count + 1, {{0}}};
    for (size_t i = 0; i < client->count; i++)
        message.items[i] = (aw_part){client->parts[i], client->lengths[i]};
    message.items[client->count] = (aw_part){text, length};
    aw_socket_send(&control->socket, &message);
}

void aw_control_refuse(aw_control *control, const aw_control_client *client, const aw_error *cause)
{
    /* An error may quote a file's bytes, or cut a character in two. */
    aw_error plain = *cause;
    json_t *valid = json_string(plain.text);
    for (char *at = plain.text; !valid && *at; at++)
        if ((unsigned char)*at > '~')
            *at = '?';
    json_decref(valid);

    char text[REPLY_BYTES];
    aw_json json = {.text = text, .capacity = sizeof text};
    aw_json_open(&json, NULL, '{');
    aw_json_bool(&json, "ok", false);
    aw_json_string(&json, "error", plain.text);
    aw_json_close(&json, '}');
    send_reply(control, client, text, json.length);
}

void aw_control_confirm(aw_control *control, const aw_control_client *client, const char *status,
                        size_t length)
{
    char text[REPLY_BYTES];
    (void)snprintf(text, sizeof text, "{\"ok\":true%s%.*s}", status ? ",\"status\":" : "",
                   (int)length, status ? status : "");
    send_reply(control, client, text, strlen(text));
}

/* ZeroMQ would try again in silence, where we can say at once what is wrong. */
static bool can_reach(const char *path, aw_error *error)
{
    const struct sockaddr_un address = address_of(path);
    const int probe = socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0);
    const bool reached =
        (probe >= 0 && connect(probe, (const struct sockaddr *)&address, sizeof address) == 0) ||
        aw_fail(error, "cannot open %s: %s; %s", path, strerror(errno),
                errno == EACCES
                    ? "join the socket's group, or use sudo"
                    : "give ampwatchd and this command the same --state-dir or --control");
    if (probe >= 0)
        close(probe);
    return reached;
}

static json_t *exchange(const char *path, const char *request, double timeout_s)
{
    aw_socket client;
    char text[REPLY_BYTES];
    int length = -1;
    if (aw_socket_open(&client, ZMQ_REQ, sizeof text) &&
        aw_socket_set(&client, ZMQ_RCVTIMEO, (int)(1000 * timeout_s)) &&
        attach(&client, zmq_connect, path) == 0 &&
        zmq_send(client.handle, request, strlen(request), 0) >= 0)
        length = zmq_recv(client.handle, text, sizeof text, 0);
    aw_socket_close(&client);
    return length < 0 ? NULL : json_loadb(text, (size_t)length, 0, NULL);
}

json_t *aw_control_ask(const char *path, const json_t *request, double timeout_s, aw_error *error)
{
    if (!can_reach(path, error))
        return NULL;
    char *text = json_dumps(request, JSON_COMPACT);
    json_t *reply = text ? exchange(path, text, timeout_s) : NULL;
    free(text);
    if (json_is_true(json_object_get(reply, "ok")))
        return reply;
    const char *cause = json_string_value(json_object_get(reply, "error"));
    if (cause)
        aw_fail(error, "%s", cause);
    else
        aw_fail(error, "%s gave no answer within %g s; see the daemon's log, or raise --timeout",
                path, timeout_s);
    json_decref(reply);
    return NULL;
}
