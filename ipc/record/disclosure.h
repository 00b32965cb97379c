/* Decides which of a frame's bytes leave the program. */
#pragma once

#include "ipc/record/frame.h"

/* The frame as every output is to see it. For headers only, the rest of the packet's own PSDU is
 * overwritten with zeros, so that nothing downstream can give it away. */
aw_frame_report aw_frame_disclose(const aw_frame_report *frame, aw_content content);

enum { AW_MAX_PIECE_BYTES = 65535 }; /* disclosed; no MPDU is longer */

/* An MPDU, or the whole PSDU of an aggregate in which none was found. */
typedef struct {
    const uint8_t *bytes;
    size_t length; /* as it was sent, with its FCS */
    size_t disclosed;
    bool fcs_ok;
} aw_piece;

/* For outputs that carry MPDUs one by one. A frame with a packet has one piece at least. */
size_t aw_piece_count(const aw_frame_report *frame);
aw_piece aw_piece_at(const aw_frame_report *frame, size_t index);
