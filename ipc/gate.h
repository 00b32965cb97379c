/* Admits only the allowed keys to a socket, by answering ZeroMQ's authentication protocol
 * (ZAP, rfc.zeromq.org/spec/27) on a thread of its own. */
#pragma once

#include "ipc/keys.h"
#include "ipc/socket.h"

typedef struct aw_gate aw_gate;

/* Makes a socket that is not yet bound a CURVE server. Returns NULL with errno set. */
aw_gate *aw_gate_open(const aw_socket *socket, const aw_access *access);

/* After the socket has been closed, which ends the thread. Takes NULL. */
void aw_gate_close(aw_gate *gate);

/* How many clients have been turned away since the last call. */
unsigned aw_gate_take_refusals(aw_gate *gate);
