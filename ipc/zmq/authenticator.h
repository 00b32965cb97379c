/* Admits only the allowed keys to a socket, by answering ZeroMQ's authentication protocol
 * (ZAP, rfc.zeromq.org/spec/27) on a thread of its own. */
#pragma once

#include "ipc/zmq/keys.h"
#include "ipc/zmq/socket.h"

typedef struct aw_authenticator aw_authenticator;

/* Makes a socket that is not yet bound a CURVE server. Returns NULL with errno set. */
aw_authenticator *aw_authenticator_open(const aw_socket *socket, const aw_access *access);

/* After the socket has been closed, which ends the thread. Takes NULL. */
void aw_authenticator_close(aw_authenticator *authenticator);

/* How many clients have been turned away since the last call. */
unsigned aw_authenticator_take_refusals(aw_authenticator *authenticator);
