/* What every use of a ZeroMQ socket needs. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum { AW_MAX_PARTS = 8 };

typedef struct {
    const void *bytes;
    size_t length;
} aw_part;

typedef struct {
    size_t count;
    aw_part items[AW_MAX_PARTS];
} aw_parts;

/* A socket with a context of its own, so that closing it waits for nothing else. */
typedef struct {
    void *context;
    void *handle;
} aw_socket;

/* It takes no part longer than `longest_part` from a peer, and drops its queue when it is closed.
 * On failure errno has the cause, and it must still be closed. */
bool aw_socket_open(aw_socket *socket, int type, int64_t longest_part);

/* Also takes one that is all zeros, and leaves it so. */
void aw_socket_close(aw_socket *socket);

bool aw_socket_set(const aw_socket *socket, int option, int value);

/* Never waits. Sends all parts or none. */
bool aw_socket_send(const aw_socket *socket, const aw_parts *parts);
