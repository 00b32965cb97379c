/* Rayleigh echoes with the delay profiles of HIPERLAN/2 (Medbo and Schramm, ETSI 3ERI085B). */
#pragma once

#include "dsp/sim/random.h"

typedef enum {
    AW_MULTIPATH_NONE,
    AW_MULTIPATH_A, /* HIPERLAN/2 model A: an office, 50 ns rms delay spread */
    AW_MULTIPATH_B, /* model B: a large open space, 100 ns */
    AW_MULTIPATH_COUNT,
} aw_multipath;

enum {
    AW_MAX_PATH_TAPS = 512, /* enough for 640 MS/s */
    AW_PATH_LEAD = 4,       /* taps before the first path */
};

typedef struct {
    aw_cf taps[AW_MAX_PATH_TAPS];
    int count;
} aw_paths;

/* Draws an impulse response of unit mean power, for a signal that is oversampled four times. */
void aw_paths_draw(aw_paths *paths, aw_multipath model, double sample_rate_hz, aw_random *random);
