#include "ipc/zmq/socket.h"

#include <errno.h>
#include <zmq.h>

/* A peer that loses power says no goodbye, and a subscriber sends nothing that would reveal it. */
static bool notice_dead_peers(const aw_socket *socket)
{
    return aw_socket_set(socket, ZMQ_TCP_KEEPALIVE, 1) &&
           aw_socket_set(socket, ZMQ_TCP_KEEPALIVE_IDLE, 30) &&
           aw_socket_set(socket, ZMQ_TCP_KEEPALIVE_INTVL, 10) &&
           aw_socket_set(socket, ZMQ_TCP_KEEPALIVE_CNT, 3);
}

bool aw_socket_open(aw_socket *socket, int type, int64_t longest_part)
{
    socket->context = zmq_ctx_new();
    socket->handle = zmq_socket(socket->context, type);
    return socket->handle && aw_socket_set(socket, ZMQ_LINGER, 0) && notice_dead_peers(socket) &&
           zmq_setsockopt(socket->handle, ZMQ_MAXMSGSIZE, &longest_part, sizeof longest_part) == 0;
}

void aw_socket_close(aw_socket *socket)
{
    if (socket->handle)
        zmq_close(socket->handle);
    while (socket->context && zmq_ctx_term(socket->context) != 0 && errno == EINTR)
        continue;
    *socket = (aw_socket){0};
}

bool aw_socket_set(const aw_socket *socket, int option, int value)
{
    return zmq_setsockopt(socket->handle, option, &value, sizeof value) == 0;
}

bool aw_socket_send(const aw_socket *socket, const aw_parts *parts)
{
    /* Queues count whole messages, so where the first part fits the others do. */
    for (size_t i = 0; i < parts->count; i++) {
        const int flags = ZMQ_DONTWAIT | (i + 1 < parts->count ? ZMQ_SNDMORE : 0);
        while (zmq_send(socket->handle, parts->items[i].bytes, parts->items[i].length, flags) < 0)
            if (errno != EINTR) /* a signal must not cut a message in two */
                return false;
    }
    return true;
}
