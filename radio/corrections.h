/* Mends samples that were stored or delivered in the wrong arrangement. First one channel is taken
 * from several, then Q is brought into step with I, and last the two are exchanged. */
#pragma once

#include "radio/source_config.h"

enum { AW_MAX_INTERLEAVED = 16, AW_MAX_Q_DELAY = 16 };

/* Set the first four members, and leave the rest as zeros. */
typedef struct {
    size_t channel_count; /* one at least */
    size_t channel;       /* from 0 */
    int q_delay;
    bool swap_iq;

    size_t turn;                 /* the channel to which the next input sample belongs */
    float early[AW_MAX_Q_DELAY]; /* a ring of the parts that wait for their partners */
    size_t early_next;
    size_t early_count;
} aw_corrections;

/* Checks the options' ranges. */
bool aw_corrections_check(const aw_source_config *config, aw_error *error);

/* Corrects what a read delivered, in place, and recounts its samples and its losses. */
aw_read aw_corrections_apply(aw_corrections *corrections, aw_read read, aw_cf *samples);

/* For an input that starts again from its first sample. */
void aw_corrections_restart(aw_corrections *corrections);

/* How many samples a whole input of this length gives. */
uint64_t aw_corrections_total(const aw_corrections *corrections, uint64_t input_samples);
