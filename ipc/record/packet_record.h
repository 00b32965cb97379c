/* A frame's packet record, and what its line and its note in a capture file take from it. */
#pragma once

#include "ipc/record/frame.h"
#include "ipc/record/frame_line.h"
#include "ipc/record/record.h"

/* `frame` has a packet. */
aw_record aw_packet_record(aw_recorder *recorder, const aw_frame_report *frame);

/* Of the last packet record that was made. */
aw_origin aw_packet_origin(const aw_recorder *recorder);

/* The part of the record that capture files have no field for. */
void aw_packet_note(aw_json *json, const aw_frame_report *frame, const aw_origin *origin);

/* Returns `text`, or NULL if the packet names no transmitter. */
const char *aw_packet_transmitter(const aw_packet *packet, char text[AW_ADDRESS_TEXT_BYTES]);

/* Its text points into constants. */
aw_frame_line aw_packet_line(const aw_frame_report *frame);
