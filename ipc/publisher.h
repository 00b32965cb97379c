/* Publishes records over ZeroMQ. No call waits for a subscriber, except closing. */
#pragma once

#include "ipc/record.h"

typedef struct aw_publisher aw_publisher;

/* Checks an endpoint's form, and that it is local unless `allow_remote`. */
bool aw_publisher_check(const char *endpoint, bool allow_remote, aw_error *error);

/* `endpoint` has passed its check. Returns NULL, with the reason, if it is taken or unusable. */
aw_publisher *aw_publisher_open(const char *endpoint, aw_error *error);

/* Gives subscribers `linger_ms` at most to take what is queued for them. */
void aw_publisher_close(aw_publisher *publisher, int linger_ms);

/* With the port that was chosen, if it was given as '*'. */
const char *aw_publisher_endpoint(const aw_publisher *publisher);

/* Takes in new subscriptions, which pile up unless this is called now and then. Returns whether
 * anyone is subscribed. */
bool aw_publisher_poll(aw_publisher *publisher);

/* Sends to every subscriber, or to none and returns false if one's queue is full. */
bool aw_publisher_offer(aw_publisher *publisher, const aw_record *record);

/* Sends to those that have room. The others are passed over, by offers too, until they catch up. */
void aw_publisher_force(aw_publisher *publisher, const aw_record *record);
