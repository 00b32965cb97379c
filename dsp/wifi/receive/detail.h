/* What a frame looked like on its tones, for displays and for research. */
#pragma once

#include "dsp/ofdm/plan.h"

enum { AW_DETAIL_POINTS = 512 };

/* Both counts are zero for a frame whose amplifier was not fitted to its data symbols. */
typedef struct {
    /* The channel's gain on each occupied subcarrier, from the lowest up. It includes the
     * amplifier's mean gain, and a phase slope from where the receiver's window lay. */
    int tones;
    int subcarriers[AW_MAX_TONES];
    aw_cf channel[AW_MAX_TONES];

    /* Equalised data tones at unit mean power, before and after cancelling the fitted distortion.
     */
    int points;
    aw_cf before[AW_DETAIL_POINTS];
    aw_cf after[AW_DETAIL_POINTS];

    float peak_amplitude; /* the largest |x| in the symbols that were fitted, at unit mean power */
} aw_packet_detail;
