/* What a daemon must have to itself: its state folder, its endpoints and its files. */
#pragma once

#include "daemon/outlets.h"

typedef struct {
    int state_lock;          /* or -1 */
    aw_publisher *publisher; /* or NULL */
    int http_listener;       /* or -1 */
    aw_access access;        /* for the publisher, once these claims are adopted */
    aw_outlets outlets;
} aw_claims;

#define AW_NO_CLAIMS ((aw_claims){.state_lock = -1, .http_listener = -1})

/* The endpoint that the settings ask for, or NULL for none. */
const char *aw_claims_endpoint(const aw_settings *settings);

/* Claims what `settings` ask for. What is already `held` is shared, not claimed again. */
bool aw_claims_take(aw_claims *claims, const aw_settings *settings, const aw_claims *held,
                    const aw_settings *held_settings, aw_error *error);

/* Gives up those of `claims` that are not shared with `kept`. */
void aw_claims_release(aw_claims *claims, const aw_claims *kept, int linger_ms);
