/* Turns a packet record that another process sent back into a frame, trusting nothing in it. */
#pragma once

#include "ipc/record/frame.h"
#include "ipc/record/message.h"

/* Text and the PSDU point into the message. */
typedef struct {
    aw_frame_report frame;
    aw_packet packet;
    aw_origin origin;
} aw_parsed_packet;

/* Reads what a capture file needs. Returns false if the record describes no possible frame. */
bool aw_packet_parse(const aw_message *message, aw_parsed_packet *parsed);
