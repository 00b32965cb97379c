/* Publishes messages over ZeroMQ. No call waits for a subscriber, except closing. */
#pragma once

#include "ipc/record/record.h"
#include "ipc/zmq/endpoint.h"
#include "ipc/zmq/keys.h"
#include "ipc/zmq/socket.h"

typedef struct aw_publisher aw_publisher;

typedef struct {
    const char *endpoint;    /* has passed aw_endpoint_check() */
    const char *option;      /* a constant: the one that chose it, for errors */
    const aw_access *access; /* NULL lets anyone in */
    int queue;               /* messages for each subscriber; zero for the usual 1000 */
} aw_publisher_config;

/* Returns NULL, with the reason, if the endpoint is taken or unusable. */
aw_publisher *aw_publisher_open(const aw_publisher_config *config, aw_error *error);

/* Gives subscribers `linger_ms` at most to take what is queued for them. */
void aw_publisher_close(aw_publisher *publisher, int linger_ms);

/* If the keys differ from those in force, drops every subscriber and listens anew, so that a key
 * which is no longer allowed hears no more. After a failure the publisher sends nothing. */
bool aw_publisher_set_access(aw_publisher *publisher, const aw_access *access, aw_error *error);

/* With the port that was chosen, if it was given as '*'. */
const char *aw_publisher_endpoint(const aw_publisher *publisher);

/* Takes in new subscriptions, which pile up unless this is called now and then. Returns whether
 * anyone is subscribed. */
bool aw_publisher_poll(aw_publisher *publisher);

/* How many clients were turned away for their keys since the last call. Any thread may ask. */
unsigned aw_publisher_take_refusals(aw_publisher *publisher);
#define AW_REFUSAL_WARNING                                                                         \
    "turned away a subscriber whose key is not allowed; if it is yours, add its key to the "       \
    "--curve-allow file"

/* The message that carries a record: its topic, its JSON, and a packet's PSDU. */
aw_parts aw_record_parts(const aw_record *record);

/* Sends to every subscriber, or to none and returns false if one's queue is full. */
bool aw_publisher_offer(aw_publisher *publisher, const aw_parts *message);

/* Sends to those that have room. The others are passed over, by offers too, until they catch up. */
void aw_publisher_force(aw_publisher *publisher, const aw_parts *message);

/* For a proxy, which sends as aw_publisher_force() does. */
const aw_socket *aw_publisher_lend(aw_publisher *publisher);
