#include "ipc/zmq/upstream.h"

#include <errno.h>
#include <string.h>
#include <zmq.h>

#include "ipc/zmq/keys.h"

static const char key_mark[] = ",key=";

static bool set_key(const aw_socket *socket, int option, const aw_key *key)
{
    return zmq_setsockopt(socket->handle, option, key, sizeof *key) == 0;
}

/* A connection keeps the options that were in force when it was made. */
static bool choose_security(const aw_socket *socket, const aw_key *server, const aw_key_pair *own)
{
    if (!server)
        return aw_socket_set(socket, ZMQ_CURVE_SERVER, 0); /* which turns CURVE off */
    return set_key(socket, ZMQ_CURVE_SERVERKEY, server) &&
           set_key(socket, ZMQ_CURVE_PUBLICKEY, &own->public_key) &&
           set_key(socket, ZMQ_CURVE_SECRETKEY, &own->secret_key);
}

const char *aw_upstream_split(const char *publisher, char endpoint[AW_ENDPOINT_BYTES])
{
    const char *mark = strstr(publisher, key_mark);
    const size_t length = mark ? (size_t)(mark - publisher) : strlen(publisher);
    (void)snprintf(endpoint, AW_ENDPOINT_BYTES, "%.*s", (int)length, publisher);
    return mark ? mark + strlen(key_mark) : NULL;
}

static bool connect_one(const aw_socket *socket, const char *publisher, const aw_key_pair *own,
                        aw_error *error)
{
    char endpoint[AW_ENDPOINT_BYTES];
    const char *key_path = aw_upstream_split(publisher, endpoint);
    if (key_path && !own)
        return aw_fail(error, "%s uses CURVE, which takes a key of our own; give --curve-key",
                       endpoint);
    aw_key server;
    if (key_path && !aw_key_load(&server, key_path, error))
        return false;
    errno = ENAMETOOLONG;
    return (strlen(endpoint) + 1 < sizeof endpoint &&
            choose_security(socket, key_path ? &server : NULL, own) &&
            aw_socket_set(socket, ZMQ_IPV6, strchr(endpoint, '[') != NULL) &&
            zmq_connect(socket->handle, endpoint) == 0) ||
           aw_fail(error, "cannot subscribe to %s: %s; write tcp://HOST:PORT or ipc://PATH",
                   endpoint, zmq_strerror(errno));
}

bool aw_upstreams_connect(const aw_upstreams *upstreams, int type, aw_socket *socket,
                          aw_error *error)
{
    enum { LONGEST_PART = 4 << 20 }; /* several times the longest PSDU */
    if (!aw_socket_open(socket, type, LONGEST_PART))
        return aw_fail(error, "cannot subscribe: %s; raise the limit on open files",
                       zmq_strerror(errno));
    aw_key_pair own;
    if (upstreams->key_path && !aw_key_pair_load(&own, upstreams->key_path, error))
        return false;
    for (size_t i = 0; i < upstreams->count; i++) {
        for (size_t earlier = 0; earlier < i; earlier++)
            if (strcmp(upstreams->publishers[earlier], upstreams->publishers[i]) == 0)
                return aw_fail(error, "%.300s is given twice; leave one out",
                               upstreams->publishers[i]);
        if (!connect_one(socket, upstreams->publishers[i], upstreams->key_path ? &own : NULL,
                         error))
            return false;
    }
    return true;
}

bool aw_upstreams_use_curve(const aw_upstreams *upstreams)
{
    for (size_t i = 0; i < upstreams->count; i++)
        if (strstr(upstreams->publishers[i], key_mark))
            return true;
    return false;
}
