#include "ipc/publisher.h"

#include <arpa/inet.h>
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/un.h>
#include <unistd.h>
#include <zmq.h>

#include "ipc/lock.h"

enum {
    QUEUED_RECORDS = 1000, /* for each subscriber */
    LONGEST_INBOUND_BYTES = 4096,
    ENDPOINT_BYTES = 256,
    SCHEME_LENGTH = sizeof "tcp://" - 1,
};

struct aw_publisher {
    void *context;
    void *socket;
    int lock;
    long topics; /* that someone is subscribed to */
    char endpoint[ENDPOINT_BYTES];
};

static bool starts_with(const char *text, const char *start)
{
    return strncmp(text, start, strlen(start)) == 0;
}

static bool is_port(const char *text)
{
    const size_t digits = strspn(text, "0123456789");
    return strcmp(text, "*") == 0 ||
           (digits > 0 && text[digits] == '\0' && strtoul(text, NULL, 10) <= UINT16_MAX);
}

static bool is_loopback(const char *host)
{
    struct in_addr address;
    if (inet_pton(AF_INET, host, &address) == 1)
        return ntohl(address.s_addr) >> 24 == 127;
    return strcmp(host, "localhost") == 0 || strcmp(host, "[::1]") == 0 || strcmp(host, "lo") == 0;
}

bool aw_publisher_check(const char *endpoint, bool allow_remote, aw_error *error)
{
    if (starts_with(endpoint, "ipc://")) {
        const size_t length = strlen(endpoint) - SCHEME_LENGTH;
        const size_t limit = sizeof(struct sockaddr_un){0}.sun_path - 1;
        return (length > 0 && length <= limit && endpoint[SCHEME_LENGTH] != '*') ||
               aw_fail(error,
                       "cannot publish on %.200s: give --publish a socket's path of 1 to "
                       "%zu bytes",
                       endpoint, limit);
    }
    const char *colon = strrchr(endpoint, ':');
    if (!starts_with(endpoint, "tcp://") || strlen(endpoint) >= ENDPOINT_BYTES ||
        colon <= endpoint + SCHEME_LENGTH || !is_port(colon + 1))
        return aw_fail(error,
                       "cannot publish on '%.200s'; write --publish tcp://127.0.0.1:PORT, "
                       "ipc://PATH or none",
                       endpoint);
    char host[ENDPOINT_BYTES];
    (void)snprintf(host, sizeof host, "%.*s", (int)(colon - endpoint) - SCHEME_LENGTH,
                   endpoint + SCHEME_LENGTH);
    return allow_remote || is_loopback(host) ||
           aw_fail(error,
                   "%s would show every frame to other machines, unencrypted; use 127.0.0.1, "
                   "or add --allow-remote",
                   endpoint);
}

/* ZeroMQ deletes whatever is at a socket's path, be it another daemon's socket or someone's file.
 */
static bool claim_path(aw_publisher *publisher, const char *path, aw_error *error)
{
    if (path[0] == '@') /* an abstract name, which the kernel keeps unique */
        return true;
    struct stat status;
    if (lstat(path, &status) == 0 && !S_ISSOCK(status.st_mode))
        return aw_fail(error, "%s exists and is not a socket; choose another --publish", path);
    publisher->lock = aw_lock(path, ".lock", "--publish", error);
    return publisher->lock >= 0;
}

static bool set_option(aw_publisher *publisher, int option, int value)
{
    return zmq_setsockopt(publisher->socket, option, &value, sizeof value) == 0;
}

static bool bind_socket(aw_publisher *publisher, const char *endpoint, aw_error *error)
{
    char address[ENDPOINT_BYTES];
    if (starts_with(endpoint, "tcp://localhost:")) /* ZeroMQ looks up no names when it binds */
        (void)snprintf(address, sizeof address, "tcp://127.0.0.1%s", strrchr(endpoint, ':'));
    else
        (void)snprintf(address, sizeof address, "%s", endpoint);

    const int64_t inbound = LONGEST_INBOUND_BYTES;
    size_t size = sizeof publisher->endpoint;
    publisher->context = zmq_ctx_new();
    void *socket = publisher->socket = zmq_socket(publisher->context, ZMQ_XPUB);
    if (socket && set_option(publisher, ZMQ_SNDHWM, QUEUED_RECORDS) &&
        set_option(publisher, ZMQ_XPUB_NODROP, 1) &&
        set_option(publisher, ZMQ_IPV6, strchr(address, '[') != NULL) &&
        zmq_setsockopt(socket, ZMQ_MAXMSGSIZE, &inbound, sizeof inbound) == 0 &&
        zmq_bind(socket, address) == 0 &&
        zmq_getsockopt(socket, ZMQ_LAST_ENDPOINT, publisher->endpoint, &size) == 0)
        return true;
    return aw_fail(error, "cannot publish on %s: %s; %schoose another --publish", endpoint,
                   zmq_strerror(errno), errno == EADDRINUSE ? "stop what listens there or " : "");
}

aw_publisher *aw_publisher_open(const char *endpoint, aw_error *error)
{
    aw_publisher *publisher = calloc(1, sizeof *publisher);
    if (!publisher) {
        aw_fail(error, "cannot publish on %s: out of memory", endpoint);
        return NULL;
    }
    publisher->lock = -1;
    if ((starts_with(endpoint, "ipc://") &&
         !claim_path(publisher, endpoint + SCHEME_LENGTH, error)) ||
        !bind_socket(publisher, endpoint, error)) {
        aw_publisher_close(publisher, 0);
        return NULL;
    }
    return publisher;
}

void aw_publisher_close(aw_publisher *publisher, int linger_ms)
{
    if (!publisher)
        return;
    if (publisher->socket) {
        set_option(publisher, ZMQ_LINGER, linger_ms);
        zmq_close(publisher->socket);
    }
    while (publisher->context && zmq_ctx_term(publisher->context) != 0 && errno == EINTR)
        continue;
    if (publisher->lock >= 0)
        close(publisher->lock);
    free(publisher);
}

const char *aw_publisher_endpoint(const aw_publisher *publisher)
{
    return publisher->endpoint;
}

bool aw_publisher_poll(aw_publisher *publisher)
{
    enum { UNSUBSCRIBED, SUBSCRIBED, MOST_IN_ONE_CALL = 10000 };
    for (int i = 0; i < MOST_IN_ONE_CALL; i++) {
        uint8_t event = UINT8_MAX;
        if (zmq_recv(publisher->socket, &event, 1, ZMQ_DONTWAIT) < 0)
            break;
        publisher->topics += (event == SUBSCRIBED) - (event == UNSUBSCRIBED);
    }
    return publisher->topics > 0;
}

static bool send_part(aw_publisher *publisher, const void *bytes, size_t length, bool more)
{
    /* A signal must not cut a message in two. */
    while (zmq_send(publisher->socket, bytes, length, ZMQ_DONTWAIT | (more ? ZMQ_SNDMORE : 0)) < 0)
        if (errno != EINTR)
            return false;
    return true;
}

bool aw_publisher_offer(aw_publisher *publisher, const aw_record *record)
{
    /* Queues count whole messages, so where the first part fits the others do. */
    return send_part(publisher, record->topic, strlen(record->topic), true) &&
           send_part(publisher, record->json, record->json_length, record->psdu != NULL) &&
           (!record->psdu || send_part(publisher, record->psdu, record->psdu_length, false));
}

void aw_publisher_force(aw_publisher *publisher, const aw_record *record)
{
    set_option(publisher, ZMQ_XPUB_NODROP, 0);
    aw_publisher_offer(publisher, record);
    set_option(publisher, ZMQ_XPUB_NODROP, 1);
}
