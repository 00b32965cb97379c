/* The two forms of a frame: a record for programs, and a line for people. */
#pragma once

#include "ipc/frame.h"
#include "ipc/frame_line.h"
#include "ipc/record.h"

/* `frame` has a packet. */
aw_record aw_packet_record(aw_recorder *recorder, const aw_frame_report *frame);

/* Its text points into constants. */
aw_frame_line aw_packet_line(const aw_frame_report *frame);
