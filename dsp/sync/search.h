/* Looks for preambles in one lane: by the short training field, with a narrow interferer filtered
 * out while there is one, and by the long field, for a frame that has lost its short one. */
#pragma once

#include "dsp/repair/notch.h"
#include "dsp/sync/detector.h"

enum {
    AW_SEARCH_PROBES = AW_DETECTOR_HOP / 64,
    AW_CARRIER_GUESSES = 4, /* that a long field leaves open */
    AW_MAX_CANDIDATES = 2 * AW_MAX_DETECTIONS + AW_SEARCH_PROBES * AW_CARRIER_GUESSES,
    AW_SEARCH_LOOKBACK = 2 * AW_NOTCH_EDGE, /* samples read before a hop, */
    AW_SEARCH_LOOKAHEAD = 512,              /* and after it */
};

typedef enum { AW_BY_SHORT_FIELD, AW_BY_FILTERED_FIELD, AW_BY_LONG_FIELD } aw_found_by;

typedef struct {
    aw_detection detection;
    aw_found_by found_by;
} aw_candidate;

/* Starts as all zeros. */
typedef struct {
    aw_detector detector;
    aw_detector filtered; /* runs beside it while `filtering` */
    bool suspicious;      /* an interferer seems to be in the last hop, or just after it */
    bool filtering;
    int rest;      /* hops until the spectrum is worth another look */
    int calm_hops; /* in a row */
    float last_energy;
} aw_search;

/* Takes the next hop, and whether a frame that has been found lasts beyond it. Returns how many
 * places it wrote that are worth following up, in turn. */
int aw_search_hop(aw_search *search, const aw_kernels *kernels, aw_notch *notch, const aw_cf *hop,
                  bool within_frame, aw_candidate found[AW_MAX_CANDIDATES]);
