/* Follows running daemons, for `ampwatch tail` and for Wireshark. */
#pragma once

#include "ipc/pcap/writer.h"
#include "ipc/zmq/upstream.h"

typedef struct {
    aw_upstreams upstreams; /* none stands for the default endpoint */
    const char *topics;     /* prefixes divided by commas, or NULL for all */
    aw_pcap_config pcap;
    const char *filter; /* of the capture, or NULL */
    bool json;
    int count;
    bool quiet; /* says nothing but errors */
} aw_following;

/* Runs until interrupted, or until `count` frames have come. Returns the exit status. */
int aw_follow(const aw_following *settings);
