/* Follows one transmitter's amplifier in one way of sending, and notices when it changes.
 *
 * Frames are pooled in blocks, and blocks in stretches that are precise enough to judge. Every
 * count below is of frames or stretches and never of time, so a recording gives what the air did.
 */
#pragma once

#include "daemon/health/estimate.h"
#include "ipc/record/health_record.h"

enum {
    AW_LEARNING_FRAMES = 40,
    AW_SETTLED_FRAMES = 400, /* from here on a reference is fixed, or it would follow a drift */
};

/* Stored, so add new values at the end. */
typedef enum { AW_BLAME_NOBODY, AW_BLAME_TRANSMITTER, AW_BLAME_RECEIVER, AW_BLAME_COUNT } aw_blame;

/* The stretches since distortion went above the threshold. */
typedef struct {
    double evidence; /* a cumulative sum, in standard errors */
    int stretches;
    int in_a_row;
    aw_estimate pooled;
    aw_estimate prior; /* how things stood just before */
    int64_t since_ns;
    uint64_t serial; /* of a frame that was surely after the change */
} aw_excursion;

/* Starts as zeros, but for its emission. */
typedef struct {
    aw_emission emission;
    int64_t frames;
    int64_t last_heard_ns;
    int64_t heard_at_frame; /* in its transmitter's count */
    aw_estimate reference;  /* the baseline proper */
    aw_estimate recent;
    double proven_power; /* the strongest reception at which all was normal */
    int64_t normal_ns;   /* when it last was */
    double evm_db;
    double evm_compensated_db;
    aw_blame rise; /* who answers for a rise that stands */
    bool beyond_limit;
    bool beyond_evm_limit;

    /* What follows is not stored. */
    aw_estimate block[AW_BLOCK_FRAMES];
    int block_frames;
    aw_estimate stretch;
    int64_t stretch_since_ns;
    aw_excursion excursion;
    aw_level_fit level;
    int level_votes;
    bool follows_level;
    int calm_stretches; /* these four count stretches in a row */
    int over_limit_stretches;
    int under_limit_stretches;
    int unexcused_stretches;
    int64_t over_limit_ns;
    aw_estimate over_limit;                  /* those stretches, pooled */
    int64_t outlived[AW_TRANSMITTER_ALERTS]; /* the last alerts that it recovered from */
    double own_evm_db;     /* without the noise, over recent frames that were strong enough */
    double evm_excess;     /* the share of those frames that were beyond the limit */
    int64_t evm_within_ns; /* when few last were */
    aw_estimate point;     /* for the history: the blocks of one second */
    int64_t point_s;
} aw_baseline;

typedef struct {
    aw_estimate estimate;
    int64_t time_ns;
    uint64_t serial; /* counts the frames of all transmitters */
} aw_reading;

/* `rise_db` is the least rise that matters. Returns whether a stretch ended, which alone changes
 * the answers below. */
bool aw_baseline_add(aw_baseline *baseline, const aw_reading *reading, double rise_db);

/* Takes a frame's total error, if its SNR can show whether that is within the standard's limit.
 * `image` is the part of it that the receiver's IQ imbalance added. */
void aw_baseline_add_evm(aw_baseline *baseline, const aw_signal_figures *signal, double image,
                         int64_t time_ns);

bool aw_baseline_is_learned(const aw_baseline *baseline);

/* The recent estimate, with the frames that no stretch has taken yet. */
aw_estimate aw_baseline_now(const aw_baseline *baseline);

/* The |k3| above which it has risen. */
double aw_baseline_threshold(const aw_baseline *baseline, double rise_db);

bool aw_baseline_has_risen(const aw_baseline *baseline, double rise_db);
bool aw_baseline_has_recovered(const aw_baseline *baseline);

/* Whether a rise was well on its way before it crossed the threshold. */
bool aw_baseline_has_drifted(const aw_baseline *baseline);

bool aw_baseline_is_over_limit(const aw_baseline *baseline);
bool aw_baseline_is_under_limit(const aw_baseline *baseline);

/* How much of |k3| goes with the received power, and the standard error of that. The error is
 * infinite while the power varies too little to tell. */
typedef struct {
    double size;
    double se;
} aw_level_part;

aw_level_part aw_baseline_level_part(const aw_baseline *baseline);
