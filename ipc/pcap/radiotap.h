/* An MPDU behind a radiotap header (radiotap.org), as Wireshark and tcpdump expect it. */
#pragma once

#include "ipc/record/disclosure.h"

enum {
    AW_MAX_RADIOTAP_BYTES = 1536,
    AW_PCAP_SNAPLEN = AW_MAX_RADIOTAP_BYTES + AW_MAX_PIECE_BYTES,
};

/* It points to nothing, so it can wait in a queue. */
typedef struct {
    int64_t time_ns;
    uint32_t length;   /* with the whole MPDU */
    uint32_t captured; /* how much of that `bytes` holds */
    uint32_t note_at;  /* within `bytes`: the measurements, as JSON */
    uint32_t note_length;
    uint8_t bytes[];
} aw_captured;

/* How much memory aw_capture_piece() may need for a piece. */
size_t aw_captured_size(aw_piece piece);

/* Writes the frame's piece number `index`. */
void aw_capture_piece(aw_captured *out, const aw_frame_report *frame, const aw_origin *origin,
                      size_t index);
