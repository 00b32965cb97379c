/* A frame to be sent. */
#pragma once

#include <stdint.h>

#include "dsp/wifi/format/mode.h"

typedef struct {
    aw_mode mode;
    const uint8_t *psdu;
    size_t length;           /* 1 to aw_mode_max_length(). The transmitter adds VHT's padding */
    unsigned scrambler_seed; /* 1 to 127 */
    int partial_aid;         /* VHT: names the recipient in the signal field, 0 to 511 */
} aw_frame;
