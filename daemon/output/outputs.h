/* Opens and closes the daemon's sockets and files for records and frames. They are taken for new
 * settings while the old ones still hold theirs, and what both need is shared. */
#pragma once

#include "daemon/config/settings.h"
#include "daemon/util/background_writer.h"
#include "ipc/zmq/publisher.h"

/* How long an output that has stalled is waited for. */
enum { AW_BRIEF_WAIT_S = 2 };

/* All zeros when there are none. */
typedef struct {
    aw_publisher *publisher;
    aw_access access; /* for the publisher, once these outputs are adopted */
    aw_publisher *pdus;
    aw_background_writer *pcap;
    aw_background_writer *snapshots;
    bool has_pcap_lock, has_snapshot_lock;
    int pcap_lock, snapshot_lock;
} aw_outputs;

/* After a failure they must still be released. Take the files last of all, since opening a capture
 * may set the old one aside. */
bool aw_outputs_take_sockets(aw_outputs *outputs, const aw_settings *settings,
                             const aw_outputs *held, const aw_settings *held_settings,
                             aw_error *error);
bool aw_outputs_take_files(aw_outputs *outputs, const aw_settings *settings, const aw_outputs *held,
                           const aw_settings *held_settings, aw_error *error);

bool aw_outputs_exist(const aw_outputs *outputs);

/* Closes those that are not shared with `kept`. */
void aw_outputs_release(aw_outputs *outputs, const aw_outputs *kept, int linger_ms);
