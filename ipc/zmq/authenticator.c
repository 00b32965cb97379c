#include "ipc/zmq/authenticator.h"

#include <errno.h>
#include <pthread.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>
#include <zmq.h>

enum { REQUEST_ID_PART = 1, MECHANISM_PART = 5, KEY_PART = 6, REQUEST_PARTS = 7, PART_BYTES = 256 };

struct aw_authenticator {
    aw_socket handler; /* in the guarded socket's context */
    pthread_t thread;
    atomic_uint refusals;
    aw_access access;
};

typedef struct {
    uint8_t bytes[PART_BYTES];
    size_t length;
} request_part;

static bool receive_request(const aw_authenticator *authenticator,
                            request_part parts[REQUEST_PARTS + 1])
{
    int more = 1;
    for (size_t i = 0; more; i += i < REQUEST_PARTS) {
        const int length = zmq_recv(authenticator->handler.handle, parts[i].bytes, PART_BYTES, 0);
        size_t size = sizeof more;
        if (length < 0 ||
            zmq_getsockopt(authenticator->handler.handle, ZMQ_RCVMORE, &more, &size) != 0)
            return false;
        parts[i].length = length < PART_BYTES ? (size_t)length : PART_BYTES;
    }
    return true;
}

static bool admits(const aw_authenticator *authenticator, const request_part *parts)
{
    aw_key key;
    memcpy(&key, parts[KEY_PART].bytes, sizeof key);
    return strncmp((const char *)parts[MECHANISM_PART].bytes, "CURVE", PART_BYTES) == 0 &&
           parts[KEY_PART].length == sizeof key && aw_access_allows(&authenticator->access, &key);
}

static bool answer_one(aw_authenticator *authenticator)
{
    request_part parts[REQUEST_PARTS + 1] = {0};
    if (!receive_request(authenticator, parts))
        return errno != ETERM;
    const bool admitted = admits(authenticator, parts);
    authenticator->refusals += !admitted;
    const request_part *id = &parts[REQUEST_ID_PART];
    const aw_parts reply = {6,
                            {{"1.0", 3},
                             {id->bytes, id->length},
                             {admitted ? "200" : "400", 3},
                             {"", 0},
                             {"", 0},
                             {"", 0}}};
    aw_socket_send(&authenticator->handler, &reply);
    return true;
}

static void *run(void *context)
{
    aw_authenticator *authenticator = context;
    while (answer_one(authenticator))
        continue;
    zmq_close(authenticator->handler.handle);
    return NULL;
}

static bool start(aw_authenticator *authenticator)
{
    sigset_t all, before;
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &before);
    const int failure = pthread_create(&authenticator->thread, NULL, run, authenticator);
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    errno = failure;
    return failure == 0;
}

aw_authenticator *aw_authenticator_open(const aw_socket *socket, const aw_access *access)
{
    aw_authenticator *authenticator = calloc(1, sizeof *authenticator);
    if (!authenticator)
        return NULL;
    authenticator->access = *access;
    void *handler = authenticator->handler.handle = zmq_socket(socket->context, ZMQ_REP);
    if (handler && aw_socket_set(&authenticator->handler, ZMQ_LINGER, 0) &&
        zmq_bind(handler, "inproc://zeromq.zap.01") == 0 &&
        aw_socket_set(socket, ZMQ_CURVE_SERVER, 1) &&
        zmq_setsockopt(socket->handle, ZMQ_CURVE_SECRETKEY, &access->own.secret_key,
                       AW_KEY_BYTES) == 0 &&
        start(authenticator))
        return authenticator;
    const int failure = errno;
    zmq_close(handler);
    free(authenticator);
    errno = failure;
    return NULL;
}

void aw_authenticator_close(aw_authenticator *authenticator)
{
    if (authenticator)
        pthread_join(authenticator->thread, NULL);
    free(authenticator);
}

unsigned aw_authenticator_take_refusals(aw_authenticator *authenticator)
{
    return authenticator ? atomic_exchange(&authenticator->refusals, 0) : 0;
}
