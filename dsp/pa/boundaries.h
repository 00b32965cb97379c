/* What the samples between known symbols say about when the change from one to the next came.
 *
 * Near a boundary a chain sends s(t) + u(t)·d(t): the old symbol, and its difference from the new
 * one switched on by an edge u. Measured against the symbols' content, a chain that is advanced
 * cyclically has its edge that much later, whereas an echo's stays put. A frame is reduced once to
 * a few sums, so that trying a set of edges costs the same however many symbols there are.
 *
 * For symbols of 64 samples, with a guard of 16 of which the receiver's window takes half. */
#pragma once

#include "dsp/arena.h"
#include "dsp/ofdm/channel.h"

enum {
    AW_EDGE_POINTS = 32, /* of d(t), half a sample apart */
    AW_EDGE_ORIGIN = 10, /* the one at the nominal boundary */
    AW_EDGE_TONES = 56,  /* the most that a plan's width may be */
    AW_BOUNDARY_SAMPLES = 24,
    AW_MAX_BOUNDARIES = 80,
};

/* With Z the tones of what the reference edge leaves unexplained at a boundary, and sums over all
 * the boundaries. */
typedef struct {
    /* Σ Z · conj(the tones of d's point j alone) */
    AW_ALIGNED aw_cf cross[AW_EDGE_POINTS][AW_EDGE_TONES];
    /* The tones of an impulse at point j − AW_EDGE_POINTS, counted from the origin. */
    AW_ALIGNED aw_cf impulse[3 * AW_EDGE_POINTS][AW_EDGE_TONES];
    AW_ALIGNED aw_cf channel[AW_EDGE_TONES];     /* of all chains together, at unit mean power */
    aw_cf inner[AW_EDGE_POINTS][AW_EDGE_POINTS]; /* Σ d[i] · conj(d[j]) */
    float reference[AW_EDGE_POINTS];             /* that edge */
    float energy;                                /* Σ |Z|² over the tones too */
    int count;
    int tones;
    const aw_kernels *kernels;
} aw_boundary_sums;

typedef struct {
    int row;      /* of the later symbol; the earlier is the row before */
    double place; /* where in the stream the later symbol's window began */
    double phase; /* of the stream at that place, against the channel */
    float gain;   /* likewise */
} aw_boundary;

typedef struct {
    const aw_cf *stream;    /* readable from 28 samples before each place to 13 after it */
    double carrier;         /* radians a sample */
    const aw_symbols *sent; /* with their distortion */
    const aw_channel *channel;
    int count;
    aw_boundary items[AW_MAX_BOUNDARIES];
} aw_boundary_list;

typedef struct aw_boundaries aw_boundaries;

aw_boundaries *aw_boundaries_create(aw_arena *arena, const aw_kernels *kernels);

/* The result holds until the next call. */
const aw_boundary_sums *aw_boundaries_sum(aw_boundaries *boundaries, const aw_boundary_list *list);
