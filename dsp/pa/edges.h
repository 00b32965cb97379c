/* How well chains with given cyclic shifts explain the boundaries, and the channel that each has.
 */
#pragma once

#include "dsp/pa/boundaries.h"
#include "dsp/pa/figures.h"

/* In samples. */
typedef struct {
    int count;
    float advance[AW_MAX_CHAINS]; /* rising, from AW_EARLIEST_EDGE to AW_LATEST_EDGE */
    float window;                 /* the length of the raised cosine, up to AW_WIDEST_EDGE */
} aw_edges;

enum { AW_EARLIEST_EDGE = -2, AW_LATEST_EDGE = 7, AW_WIDEST_EDGE = 4 };

/* Tone by tone, each chain's part of the whole channel. */
typedef struct {
    aw_cf part[AW_MAX_CHAINS][AW_EDGE_TONES];
} aw_chain_channels;

/* Returns the power left unexplained in a sample near a boundary, against the signal's. `channels`
 * may be NULL. */
float aw_edges_fit(const aw_boundary_sums *sums, const aw_edges *edges,
                   aw_chain_channels *channels);
