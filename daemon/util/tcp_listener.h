/* The socket that the web server listens on. */
#pragma once

#include <stddef.h>

#include "dsp/error.h"

/* `address` is HOST:PORT, :PORT or PORT, where the host is a number or localhost and the port may
 * be * for any. "none" and NULL pass too. */
bool aw_tcp_listener_check(const char *address, aw_error *error);

/* Returns the socket, or -1 with the reason. */
int aw_tcp_listener_open(const char *address, aw_error *error);

/* Writes where it listens as HOST:PORT, and returns whether only this machine can reach that. */
bool aw_tcp_listener_describe(int listener, char *text, size_t capacity);

/* Whether a host, as a URL writes it, is an IP address; and whether it is this machine's loopback,
 * by address or as localhost. */
bool aw_host_is_address(const char *host);
bool aw_host_is_loopback(const char *host);
