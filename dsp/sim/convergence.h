/* The paper's experiment on algorithm 1 alone: two random QPSK symbols on 120 tones. */
#pragma once

#include <stdint.h>

#include "dsp/sim/amplifier.h"

enum { AW_CONVERGENCE_ITERATIONS = 10 };

/* Means over the tones, at unit signal power. Iteration 0 is plain least squares. */
typedef struct {
    double misfit[AW_CONVERGENCE_ITERATIONS + 1];        /* the paper's J */
    double channel_error[AW_CONVERGENCE_ITERATIONS + 1]; /* |Ĥ − αH|² */
} aw_learning_curve;

typedef struct aw_convergence aw_convergence;

/* Returns NULL if memory runs out. The order is 3, 5 or 7. */
aw_convergence *aw_convergence_create(const aw_amplifier *amplifier, int order);
void aw_convergence_destroy(aw_convergence *experiment);

/* Runs draw number `index` of a seed, in which every tone has its own random phase. */
aw_learning_curve aw_convergence_run(aw_convergence *experiment, uint64_t seed, uint64_t index,
                                     double snr_db);
