/* Says why a capture gives no frames. */
#pragma once

#include "daemon/pipeline/pipeline.h"

typedef struct {
    aw_source_config config;
    double sample_rate_hz;
    aw_counters counters; /* of a stretch in which no frame decoded */
    aw_span loudest_span; /* may be empty */
} aw_evidence;

/* Returns whether it found a cause that has nothing to do with the gain. It creates DSP objects
 * and listens to the loudest span in dozens of ways, which is too slow for an event loop. */
bool aw_explain_no_frames(const aw_evidence *evidence, aw_error *explanation);
