/* Receives records from a publisher, trusting nothing about them. */
#pragma once

#include "ipc/record.h"

struct json_t;

typedef struct aw_subscriber aw_subscriber;

/* Connects in the background, and again whenever the publisher comes back. Returns NULL, with the
 * reason, if the endpoint is malformed. */
aw_subscriber *aw_subscriber_open(const char *endpoint, aw_error *error);
void aw_subscriber_close(aw_subscriber *subscriber);

typedef enum { AW_RECEIVED_RECORD, AW_RECEIVED_NOTHING, AW_RECEIVED_JUNK } aw_received;

/* Valid until the next message is received. It has no topic. */
typedef struct {
    aw_record record;
    const struct json_t *fields; /* an object with a `type` */
} aw_message;

/* Waits `timeout_ms` at most. A signal ends the wait. */
aw_received aw_subscriber_receive(aw_subscriber *subscriber, int timeout_ms, aw_message *message);
