/* Samples from one of GNU Radio's ZeroMQ sinks. */
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <zmq.h>

#include "radio/clock.h"
#include "radio/unpack.h"

enum { QUEUED_MESSAGES = 1000, MAX_MESSAGE_BYTES = 64 << 20 };

/* An endpoint does not say whether a PUB or a PUSH sink is behind it, so a socket of each kind
 * connects. The wrong one fails its handshake, which costs the sink no samples. */
static const int socket_types[] = {ZMQ_SUB, ZMQ_PULL};

enum { SOCKET_COUNT = sizeof socket_types / sizeof *socket_types };

typedef struct {
    const char *endpoint;
    void *context;
    zmq_pollitem_t sockets[SOCKET_COUNT];
    int socket_count;
    zmq_msg_t message;
    size_t taken; /* of the message's bytes */
} stream;

/* Keeps only the socket that turned out to be the right kind. */
static void keep_only(stream *self, int index)
{
    for (int i = 0; i < self->socket_count; i++) {
        if (i != index)
            (void)zmq_close(self->sockets[i].socket);
    }
    self->sockets[0] = self->sockets[index < 0 ? 0 : index];
    self->socket_count = index < 0 ? 0 : 1;
}

/* A magic number, a version, a 64-bit offset and a 64-bit count of tags, which is small. */
static bool has_tag_header(const uint8_t *bytes, size_t size)
{
    return size >= 19 && memcmp(bytes, "\xF0\x5F\x01", 3) == 0 &&
           memcmp(bytes + 13, (const uint8_t[6]){0}, 6) == 0;
}

/* Returns the size of the next message, or a status. */
static ssize_t receive(stream *self, aw_error *error)
{
    if (zmq_poll(self->sockets, self->socket_count, AW_MAX_WAIT_MS) <= 0)
        return AW_BYTES_LATER;
    const bool first = self->socket_count > 1;
    keep_only(self, self->sockets[0].revents & ZMQ_POLLIN ? 0 : self->socket_count - 1);
    int size = 0;
    do /* a PUB sink's key, if it has one, is a part of its own before the samples */
        size = zmq_msg_recv(&self->message, self->sockets[0].socket, ZMQ_DONTWAIT);
    while (size >= 0 && zmq_msg_more(&self->message));
    self->taken = size > 0 ? 0 : zmq_msg_size(&self->message);
    if (size <= 0)
        return AW_BYTES_LATER;
    if (first && has_tag_header(zmq_msg_data(&self->message), (size_t)size)) {
        aw_fail(error, "zmq:%s sends tags among its samples; set the sink's Pass Tags to No",
                self->endpoint);
        return AW_BYTES_FAILED;
    }
    return size;
}

static ssize_t read_stream(void *state, void *buffer, size_t capacity, aw_error *error)
{
    stream *self = state;
    ssize_t left = (ssize_t)(zmq_msg_size(&self->message) - self->taken);
    if (left == 0)
        left = receive(self, error);
    if (left < 0)
        return left;
    const size_t count = (size_t)left < capacity ? (size_t)left : capacity;
    memcpy(buffer, (const uint8_t *)zmq_msg_data(&self->message) + self->taken, count);
    self->taken += count;
    return (ssize_t)count;
}

static void close_stream(void *state)
{
    stream *self = state;
    (void)zmq_msg_close(&self->message);
    keep_only(self, -1);
    while (self->context && zmq_ctx_term(self->context) != 0 && errno == EINTR)
        continue;
    free(self);
}

static bool set_integer(void *socket, int option, int value)
{
    return zmq_setsockopt(socket, option, &value, sizeof value) == 0;
}

static bool connect_socket(stream *self, int type)
{
    void *socket = zmq_socket(self->context, type);
    if (!socket)
        return false;
    self->sockets[self->socket_count++] = (zmq_pollitem_t){.socket = socket, .events = ZMQ_POLLIN};
    const int64_t max_bytes = MAX_MESSAGE_BYTES;
    return set_integer(socket, ZMQ_LINGER, 0) && set_integer(socket, ZMQ_RCVHWM, QUEUED_MESSAGES) &&
           set_integer(socket, ZMQ_IPV6, strchr(self->endpoint, '[') != NULL) &&
           zmq_setsockopt(socket, ZMQ_MAXMSGSIZE, &max_bytes, sizeof max_bytes) == 0 &&
           (type != ZMQ_SUB || zmq_setsockopt(socket, ZMQ_SUBSCRIBE, "", 0) == 0) &&
           zmq_connect(socket, self->endpoint) == 0;
}

bool aw_zeromq_open(const char *target, const aw_source_config *config, aw_backend *backend,
                    aw_error *error)
{
    aw_sample_format format;
    if (!aw_sample_format_option(config->format ? config->format : "cf32", &format, error))
        return false;
    stream *self = calloc(1, sizeof *self);
    if (!self)
        return aw_fail(error, "%s: out of memory", config->spec);
    self->endpoint = target;
    self->context = zmq_ctx_new();
    (void)zmq_msg_init(&self->message);
    for (size_t i = 0; i < SOCKET_COUNT; i++) {
        if (!connect_socket(self, socket_types[i])) {
            aw_fail(error, "cannot connect to %s: %s; write it like zmq:tcp://127.0.0.1:5555",
                    config->spec, zmq_strerror(errno));
            close_stream(self);
            return false;
        }
    }
    const aw_bytes bytes = {
        .state = self, .read = read_stream, .close = close_stream, .length = -1};
    return aw_unpack_open(bytes, format, config->spec, backend, error);
}
