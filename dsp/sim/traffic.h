/* Frames with random bodies, for simulations. */
#pragma once

#include "dsp/sim/random.h"
#include "dsp/wifi/format/frame.h"
#include "dsp/wifi/format/mac.h"

typedef struct {
    aw_mode mode;
    size_t mpdu_length; /* FCS included */
    size_t mpdu_count;  /* more than one needs an aggregated mode */
    aw_address transmitter;
} aw_traffic;

/* NULL if such frames can be sent, or else a phrase that says why not. */
const char *aw_traffic_problem(const aw_traffic *traffic);

/* Makes a frame of data MPDUs numbered from `sequence`. `psdu` holds aw_mode_max_length() bytes. */
aw_frame aw_traffic_frame(const aw_traffic *traffic, unsigned sequence, aw_random *random,
                          uint8_t *psdu);
