/* Decides how many chains sent a frame, with which cyclic shifts and which window. */
#pragma once

#include "dsp/pa/edges.h"

/* The sets of shifts that a standard prescribes. Any part of one may be missing. */
typedef struct {
    int count;
    aw_edges items[AW_MAX_CHAINS];
} aw_shift_sets;

typedef struct {
    aw_edges edges; /* with the standard's own shifts, unless they are odd */
    bool odd;
    float share[AW_MAX_CHAINS]; /* of the power */
    aw_chain_channels channels;
} aw_chains;

/* `noise` is the power in a sample that the symbols' own fit left, against the signal's. Finds no
 * chain if there are few boundaries and no standard set explains them. */
void aw_find_chains(const aw_boundary_sums *sums, const aw_shift_sets *standard, float noise,
                    aw_chains *chains);
