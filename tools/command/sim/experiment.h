/* What `ampwatch sim` runs. An experiment draws its cases in batches on several threads, and adds
 * the results up in order, so that its output depends on the seed alone. */
#pragma once

#include "dsp/error.h"
#include "dsp/sim/trial.h"

enum { AW_MAX_POINTS = 128, AW_MAX_THREADS = 64, AW_BATCH = 128 };

typedef struct {
    aw_trial_config trial;
    double snr_db[AW_MAX_POINTS]; /* rising */
    int points;
    int packets;
    int enough_errors; /* zero: never */
    uint64_t seed;
    int threads;
} aw_plan;

/* Each prints CSV on standard output, unless it fails or is interrupted. */
bool aw_run_link_experiment(const aw_plan *plan, aw_error *error);
bool aw_run_estimator_experiment(const aw_plan *plan, aw_error *error);

typedef struct {
    /* On any thread: works out case `index`, and keeps the result in place `index % AW_BATCH`. */
    void (*draw)(void *context, int thread, int index);
    /* On the caller's: adds up a batch. Returns false if no more are wanted. */
    bool (*collect)(void *context, int count);
    void *context;
} aw_batch_job;

/* Shows progress on standard error. */
bool aw_run_batches(const aw_plan *plan, const aw_batch_job *job, aw_error *error);
