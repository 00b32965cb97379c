/* The control socket, which only its owner and group can open. docs/control.md has the protocol. */
#pragma once

#include <stddef.h>

#include "dsp/error.h"

enum { AW_MAX_REQUEST_BYTES = 4096, AW_MAX_ROUTE_PARTS = 4, AW_MAX_ROUTE_PART_BYTES = 255 };

struct json_t;

typedef struct aw_control aw_control;

/* The way back to whoever asked. */
typedef struct {
    size_t count;
    size_t lengths[AW_MAX_ROUTE_PARTS];
    unsigned char parts[AW_MAX_ROUTE_PARTS][AW_MAX_ROUTE_PART_BYTES];
} aw_control_client;

typedef struct {
    aw_control_client client;
    struct json_t *fields; /* an object for the caller to release, or NULL */
    aw_error problem;      /* why there is none */
} aw_request;

/* The path in `place`, which is a path or ipc://PATH. NULL, with the reason, for anything else. */
const char *aw_control_path(const char *place, aw_error *error);

aw_control *aw_control_open(const char *path, aw_error *error);
void aw_control_close(aw_control *control);

const char *aw_control_where(const aw_control *control);

/* Becomes readable when a request may have come. Receive until there is none. */
int aw_control_descriptor(const aw_control *control);

/* These never wait. A reply is dropped if its client has gone. */
bool aw_control_receive(aw_control *control, aw_request *request);
void aw_control_refuse(aw_control *control, const aw_control_client *client, const aw_error *cause);

/* `status` is a record of `length` bytes to send along, or NULL. */
void aw_control_confirm(aw_control *control, const aw_control_client *client, const char *status,
                        size_t length);

/* The client's side. Returns a reply that says "ok", for the caller to release, or else NULL. */
struct json_t *aw_control_ask(const char *path, const struct json_t *request, double timeout_s,
                              aw_error *error);
