#include "ipc/gate.h"

#include <errno.h>
#include <pthread.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>
#include <zmq.h>

enum { REQUEST_ID_PART = 1, MECHANISM_PART = 5, KEY_PART = 6, REQUEST_PARTS = 7, PART_BYTES = 256 };

struct aw_gate {
    aw_socket handler; /* in the guarded socket's context */
    pthread_t thread;
    atomic_uint refusals;
    aw_access access;
};

typedef struct {
    uint8_t bytes[PART_BYTES];
    size_t length;
} request_part;

static bool receive_request(const aw_gate *gate, request_part parts[REQUEST_PARTS + 1])
{
    int more = 1;
    for (size_t i = 0; more; i += i < REQUEST_PARTS) {
        const int length = zmq_recv(gate->handler.handle, parts[i].bytes, PART_BYTES, 0);
        size_t size = sizeof more;
        if (length < 0 || zmq_getsockopt(gate->handler.handle, ZMQ_RCVMORE, &more, &size) != 0)
            return false;
        parts[i].length = length < PART_BYTES ? (size_t)length : PART_BYTES;
    }
    return true;
}

static bool admits(const aw_gate *gate, const request_part *parts)
{
    aw_key key;
    memcpy(&key, parts[KEY_PART].bytes, sizeof key);
    return strncmp((const char *)parts[MECHANISM_PART].bytes, "CURVE", PART_BYTES) == 0 &&
           parts[KEY_PART].length == sizeof key && aw_access_allows(&gate->access, &key);
}

static bool answer_one(aw_gate *gate)
{
    request_part parts[REQUEST_PARTS + 1] = {0};
    if (!receive_request(gate, parts))
        return errno != ETERM;
    const bool admitted = admits(gate, parts);
    gate->refusals += !admitted;
    const request_part *id = &parts[REQUEST_ID_PART];
    const aw_parts reply = {6,
                            {{"1.0", 3},
                             {id->bytes, id->length},
                             {admitted ? "200" : "400", 3},
                             {"", 0},
                             {"", 0},
                             {"", 0}}};
    aw_socket_send(&gate->handler, &reply);
    return true;
}

static void *run(void *context)
{
    aw_gate *gate = context;
    while (answer_one(gate))
        continue;
    zmq_close(gate->handler.handle);
    return NULL;
}

static bool start(aw_gate *gate)
{
    sigset_t all, before;
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &before);
    const int failure = pthread_create(&gate->thread, NULL, run, gate);
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    errno = failure;
    return failure == 0;
}

aw_gate *aw_gate_open(const aw_socket *socket, const aw_access *access)
{
    aw_gate *gate = calloc(1, sizeof *gate);
    if (!gate)
        return NULL;
    gate->access = *access;
    void *handler = gate->handler.handle = zmq_socket(socket->context, ZMQ_REP);
    if (handler && aw_socket_set(&gate->handler, ZMQ_LINGER, 0) &&
        zmq_bind(handler, "inproc://zeromq.zap.01") == 0 &&
        aw_socket_set(socket, ZMQ_CURVE_SERVER, 1) &&
        zmq_setsockopt(socket->handle, ZMQ_CURVE_SECRETKEY, &access->own.secret_key,
                       AW_KEY_BYTES) == 0 &&
        start(gate))
        return gate;
    const int failure = errno;
    zmq_close(handler);
    free(gate);
    errno = failure;
    return NULL;
}

void aw_gate_close(aw_gate *gate)
{
    if (gate)
        pthread_join(gate->thread, NULL);
    free(gate);
}

unsigned aw_gate_take_refusals(aw_gate *gate)
{
    return gate ? atomic_exchange(&gate->refusals, 0) : 0;
}
