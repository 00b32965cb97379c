#include "ipc/zmq/publisher.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>
#include <zmq.h>

#include "ipc/zmq/authenticator.h"

enum { USUAL_QUEUE = 1000, LONGEST_INBOUND_BYTES = 4096 };

struct aw_publisher {
    aw_socket socket;
    aw_authenticator *authenticator;
    int lock;
    long topics; /* that someone is subscribed to */
    const char *option;
    int queue;
    char endpoint[AW_ENDPOINT_BYTES];
    aw_access access;
};

static bool guard(aw_publisher *publisher)
{
    if (publisher->access.encrypted)
        publisher->authenticator = aw_authenticator_open(&publisher->socket, &publisher->access);
    return publisher->authenticator || !publisher->access.encrypted;
}

static void stop_listening(aw_publisher *publisher)
{
    aw_socket_close(&publisher->socket);
    aw_authenticator_close(publisher->authenticator);
    publisher->authenticator = NULL;
    publisher->topics = 0;
}

static bool start_listening(aw_publisher *publisher, aw_error *error)
{
    aw_socket *socket = &publisher->socket;
    size_t size = sizeof publisher->endpoint;
    if (aw_socket_open(socket, ZMQ_XPUB, LONGEST_INBOUND_BYTES) &&
        aw_socket_set(socket, ZMQ_SNDHWM, publisher->queue) &&
        aw_socket_set(socket, ZMQ_XPUB_NODROP, 1) &&
        aw_socket_set(socket, ZMQ_IPV6, strchr(publisher->endpoint, '[') != NULL) &&
        guard(publisher) && zmq_bind(socket->handle, publisher->endpoint) == 0 &&
        zmq_getsockopt(socket->handle, ZMQ_LAST_ENDPOINT, publisher->endpoint, &size) == 0)
        return true;
    aw_fail(error, "cannot publish on %s: %s; %schoose another %s", publisher->endpoint,
            zmq_strerror(errno), errno == EADDRINUSE ? "stop what listens there or " : "",
            publisher->option);
    stop_listening(publisher);
    return false;
}

aw_publisher *aw_publisher_open(const aw_publisher_config *config, aw_error *error)
{
    aw_publisher *publisher = calloc(1, sizeof *publisher);
    if (!publisher) {
        aw_fail(error, "cannot publish on %s: out of memory", config->endpoint);
        return NULL;
    }
    publisher->option = config->option;
    publisher->queue = config->queue > 0 ? config->queue : USUAL_QUEUE;
    if (config->access)
        publisher->access = *config->access;
    aw_endpoint_resolve(config->endpoint, publisher->endpoint);

    const char *path = aw_endpoint_path(config->endpoint);
    publisher->lock = path ? aw_endpoint_claim(path, config->option, error) : -1;
    if ((path && publisher->lock < 0) || !start_listening(publisher, error)) {
        aw_publisher_close(publisher, 0);
        return NULL;
    }
    return publisher;
}

void aw_publisher_close(aw_publisher *publisher, int linger_ms)
{
    if (!publisher)
        return;
    aw_socket_set(&publisher->socket, ZMQ_LINGER, linger_ms);
    stop_listening(publisher);
    if (publisher->lock >= 0)
        close(publisher->lock);
    free(publisher);
}

bool aw_publisher_set_access(aw_publisher *publisher, const aw_access *access, aw_error *error)
{
    if (aw_access_equal(access, &publisher->access))
        return true;
    stop_listening(publisher);
    publisher->access = *access;
    return start_listening(publisher, error);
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
        if (zmq_recv(publisher->socket.handle, &event, 1, ZMQ_DONTWAIT) < 0)
            break;
        publisher->topics += (event == SUBSCRIBED) - (event == UNSUBSCRIBED);
    }
    return publisher->topics > 0;
}

unsigned aw_publisher_take_refusals(aw_publisher *publisher)
{
    return aw_authenticator_take_refusals(publisher->authenticator);
}

aw_parts aw_record_parts(const aw_record *record)
{
    return (aw_parts){record->psdu ? 3 : 2,
                      {{record->topic, strlen(record->topic)},
                       {record->json, record->json_length},
                       {record->psdu, record->psdu_length}}};
}

bool aw_publisher_offer(aw_publisher *publisher, const aw_parts *message)
{
    return aw_socket_send(&publisher->socket, message);
}

void aw_publisher_force(aw_publisher *publisher, const aw_parts *message)
{
    aw_socket_set(&publisher->socket, ZMQ_XPUB_NODROP, 0);
    aw_publisher_offer(publisher, message);
    aw_socket_set(&publisher->socket, ZMQ_XPUB_NODROP, 1);
}

const aw_socket *aw_publisher_lend(aw_publisher *publisher)
{
    aw_socket_set(&publisher->socket, ZMQ_XPUB_NODROP, 0);
    return &publisher->socket;
}
