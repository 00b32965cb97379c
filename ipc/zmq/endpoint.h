/* The places where a ZeroMQ socket listens. `option` is the one that chose it, for errors. */
#pragma once

#include "dsp/error.h"

enum { AW_ENDPOINT_BYTES = 256 };

/* Checks an endpoint's form, and that it is local unless `allow_remote`. */
bool aw_endpoint_check(const char *endpoint, const char *option, bool allow_remote,
                       aw_error *error);

/* Its place in the file system, or NULL if it has none or is NULL itself. */
const char *aw_endpoint_path(const char *endpoint);

/* Checks that nothing but a socket is at `path`. */
bool aw_endpoint_check_path(const char *path, const char *option, aw_error *error);

/* Binding deletes whatever is at a socket's path, be it another daemon's socket or someone's file.
 * Returns a lock to hold while the socket is in use, or -1. */
int aw_endpoint_claim(const char *path, const char *option, aw_error *error);

/* The form to bind to, since ZeroMQ looks up no names then. */
void aw_endpoint_resolve(const char *endpoint, char address[AW_ENDPOINT_BYTES]);
