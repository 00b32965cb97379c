/* One capture file, as pcap or as pcapng. Failures leave their cause in errno. */
#pragma once

#include <stdio.h>

#include "ipc/pcap/radiotap.h"

/* All zeros while it is closed. */
typedef struct {
    FILE *stream;
    struct pcap_dumper *dumper; /* NULL for pcapng, which libpcap cannot write */
    uint64_t bytes;
} aw_pcap_file;

/* Takes the descriptor over, even if it fails, and writes the file's header. */
bool aw_pcap_file_open(aw_pcap_file *file, int descriptor, bool pcapng);
bool aw_pcap_file_close(aw_pcap_file *file);

/* Whether the file starts as a pcap or pcapng file does. */
bool aw_pcap_file_is_capture(const char *path);

/* What the header, or else a packet, adds to a file. */
size_t aw_pcap_header_bytes(bool pcapng);
size_t aw_pcap_packet_bytes(bool pcapng, const aw_captured *packet);

bool aw_pcap_file_write(aw_pcap_file *file, const aw_captured *packet);
