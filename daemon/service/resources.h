/* What a daemon must have to itself: its state folder, its sockets and its outputs. */
#pragma once

#include "daemon/output/outputs.h"
#include "ipc/control/control.h"

typedef struct {
    int state_lock;      /* or -1 */
    aw_control *control; /* or NULL */
    int http_listener;   /* or -1 */
    aw_outputs outputs;
} aw_resources;

#define AW_NO_RESOURCES ((aw_resources){.state_lock = -1, .http_listener = -1})

/* Takes what `settings` ask for. What is already `held` is shared, not taken again. */
bool aw_resources_take(aw_resources *resources, const aw_settings *settings,
                       const aw_resources *held, const aw_settings *held_settings, aw_error *error);

/* Gives up those of `resources` that are not shared with `kept`. */
void aw_resources_release(aw_resources *resources, const aw_resources *kept, int linger_ms);
