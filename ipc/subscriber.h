/* Receives records from publishers, trusting nothing about them. */
#pragma once

#include "ipc/record.h"
#include "ipc/upstream.h"

struct json_t;

typedef struct aw_subscriber aw_subscriber;

/* `topics` are prefixes, divided by commas; "" takes everything. Returns NULL, with the reason, if
 * an endpoint or a key is unusable. */
aw_subscriber *aw_subscriber_open(const aw_upstreams *upstreams, const char *topics,
                                  aw_error *error);
void aw_subscriber_close(aw_subscriber *subscriber);

typedef enum { AW_RECEIVED_RECORD, AW_RECEIVED_NOTHING, AW_RECEIVED_JUNK } aw_received;

/* Valid until the next message is received. It has no topic. */
typedef struct {
    aw_record record;
    const struct json_t *fields; /* an object with a `type` */
} aw_message;

/* Waits `timeout_ms` at most. A signal ends the wait. */
aw_received aw_subscriber_receive(aw_subscriber *subscriber, int timeout_ms, aw_message *message);

/* A member of an object, or "" unless it is text. */
const char *aw_text_field(const struct json_t *object, const char *key);
