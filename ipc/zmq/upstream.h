/* Connects one socket to any number of publishers. */
#pragma once

#include "dsp/error.h"
#include "ipc/zmq/endpoint.h"
#include "ipc/zmq/socket.h"

enum { AW_MAX_UPSTREAMS = 256 };

typedef struct {
    /* Each is an endpoint. For CURVE, ",key=" and the publisher's key file follow it. */
    const char *publishers[AW_MAX_UPSTREAMS];
    size_t count;
    const char *key_path; /* our own secret key, or NULL */
} aw_upstreams;

/* Opens a ZMQ_SUB or ZMQ_XSUB socket, which connects in the background, and again whenever a
 * publisher comes back. After a failure it must still be closed. */
bool aw_upstreams_connect(const aw_upstreams *upstreams, int type, aw_socket *socket,
                          aw_error *error);

/* Whether any of them is to be reached with CURVE. */
bool aw_upstreams_use_curve(const aw_upstreams *upstreams);

/* Copies out a publisher's endpoint, and returns the path of its key, or NULL. */
const char *aw_upstream_split(const char *publisher, char endpoint[AW_ENDPOINT_BYTES]);
