/* The optional ways out of a daemon, and into it. Like its other claims, they are taken for new
 * settings while the old ones still hold theirs, and what both need is shared. */
#pragma once

#include "daemon/scribe.h"
#include "daemon/settings.h"
#include "ipc/control.h"
#include "ipc/publisher.h"

/* All zeros when there are none. */
typedef struct {
    aw_publisher *pdus;
    aw_control *control;
    aw_scribe *pcap;
    aw_scribe *snapshots;
    bool has_pcap_lock, has_snapshot_lock;
    int pcap_lock, snapshot_lock;
} aw_outlets;

/* Checks all that can be checked without opening anything. */
bool aw_outlets_check(const aw_settings *settings, aw_error *error);

/* Where the control socket should be, or NULL for nowhere. The result may point to `in_state`. */
const char *aw_outlets_control_place(const aw_settings *settings, char in_state[PATH_MAX]);

/* After a failure they must still be released. */
bool aw_outlets_take(aw_outlets *outlets, const aw_settings *settings, const aw_outlets *held,
                     const aw_settings *held_settings, aw_error *error);

void aw_outlets_release(aw_outlets *outlets, const aw_outlets *kept, int linger_ms);
