/* The control socket on the event loop, and the one answer that may be owed on it. */
#pragma once

#include <uv.h>

#include "ipc/control/control.h"

/* Starts as zeros but for the first two. */
typedef struct {
    uv_loop_t *loop;
    uv_poll_cb on_request;
    aw_control *control; /* borrowed, or NULL */
    uv_poll_t *poll;
    bool owes_answer; /* to `client`, once the pending change has been adopted or refused */
    aw_control_client client;
} aw_control_watch;

/* Watches `control`, which may be NULL, in place of the socket that it watched. */
void aw_control_watch_set(aw_control_watch *watch, aw_control *control);

/* Tells whoever asked for the pending change how it ended. `failure` is NULL if it went well. */
void aw_control_watch_answer(aw_control_watch *watch, const aw_error *failure);
