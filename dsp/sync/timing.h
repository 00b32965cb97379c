/* Finds the long training field after a detection: its place, its echoes and the carrier. */
#pragma once

#include "dsp/arena.h"
#include "dsp/sync/detector.h"

enum {
    AW_LTF_SAMPLES = 64,
    AW_TIMING_LOOKBACK = 256, /* samples read before a detection's end */

    AW_ECHO_REACH = 16,
};

typedef struct {
    int position;     /* of the first long symbol by its strongest path, from the detection's end */
    float repetition; /* how alike the two long symbols are, up to 1 */
    double carrier;   /* radians a sample */
    double jump;      /* of phase, from the first long symbol to the second; mostly zero */
    float echoes[2 * AW_ECHO_REACH + 1]; /* power by delay around that path, without noise */
} aw_timing;

typedef struct aw_synchroniser aw_synchroniser;

/* Takes the AW_LTF_SAMPLES samples of one long training symbol. */
aw_synchroniser *aw_synchroniser_create(aw_arena *arena, const aw_kernels *kernels,
                                        const aw_cf *symbol);

/* `end` points at the detection's end. Returns false if no long training field follows. */
bool aw_synchronise(aw_synchroniser *synchroniser, const aw_cf *end, const aw_detection *detection,
                    aw_timing *timing);

/* The correlation of `count` samples with those `lag` later, over their energy. */
aw_cf aw_repetition(const aw_kernels *kernels, const aw_cf *first, int count, int lag);

/* The delay, from the strongest path, on which to centre a guard interval of this many samples so
 * that the least energy falls outside it. */
int aw_timing_centre(const aw_timing *timing, int guard);
