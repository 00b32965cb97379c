/* Works out why a capture gives no frames, by listening to a piece of it in other ways. */
#pragma once

#include "dsp/sync/frontend.h"

typedef enum {
    AW_FOUND_NOTHING,
    AW_FOUND_FRAMES,     /* preambles are there just as configured */
    AW_FOUND_SWAPPED,    /* I and Q are swapped, or Q is inverted */
    AW_FOUND_DSSS,       /* 802.11b */
    AW_FOUND_OTHER_RATE, /* at `sample_rate_hz` the frames would fit a channel of `width_mhz` */
    AW_FOUND_OFF_CENTRE, /* a 20 MHz channel lies at `offset_hz` */
    AW_FOUND_WIDER,      /* the frames need a channel of `width_mhz` */
} aw_finding;

typedef struct {
    aw_finding finding;
    double sample_rate_hz;
    int width_mhz;
    double offset_hz;
} aw_diagnosis;

typedef struct aw_diagnoser aw_diagnoser;

/* Returns NULL if the configuration has a problem or memory runs out. It takes a few tens of
 * milliseconds, so create it once nothing has decoded, on the thread that creates the rest. */
aw_diagnoser *aw_diagnoser_create(const aw_frontend_config *config);
void aw_diagnoser_destroy(aw_diagnoser *diagnoser);

/* Takes capture samples as they were read; a few milliseconds with a frame in them are enough. It
 * costs about as much as scanning them thirty times, and allocates nothing. To test for a wrong
 * sample format, reinterpret the samples' bytes and see whether it then finds frames. */
aw_diagnosis aw_diagnose(aw_diagnoser *diagnoser, const aw_cf *capture, size_t count);
