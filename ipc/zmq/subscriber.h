/* Receives records from publishers, trusting nothing about them. */
#pragma once

#include "ipc/record/message.h"
#include "ipc/zmq/upstream.h"

typedef struct aw_subscriber aw_subscriber;

/* `topics` are prefixes, divided by commas; "" takes everything. Returns NULL, with the reason, if
 * an endpoint or a key is unusable. */
aw_subscriber *aw_subscriber_open(const aw_upstreams *upstreams, const char *topics,
                                  aw_error *error);
void aw_subscriber_close(aw_subscriber *subscriber);

typedef enum { AW_RECEIVED_RECORD, AW_RECEIVED_NOTHING, AW_RECEIVED_JUNK } aw_received;

/* Waits `timeout_ms` at most. A signal ends the wait. */
aw_received aw_subscriber_receive(aw_subscriber *subscriber, int timeout_ms, aw_message *message);
