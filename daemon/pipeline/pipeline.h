/* Samples in, frames out:
 *
 *     reader ─ capture ring ─ detector ─ slot ring ─ workers ×N ─ (in order) ─ the caller
 *
 * A recording loses nothing and gives the same frames with any number of workers. A live source
 * never waits: rescues are shed first, then frames, then samples, and all are counted.
 * One thread makes every call below. */
#pragma once

#include "daemon/pipeline/config.h"
#include "daemon/pipeline/sample_tap.h"
#include "dsp/error.h"
#include "ipc/record/counters.h"
#include "ipc/record/frame.h"
#include "radio/source.h"

typedef struct aw_pipeline aw_pipeline;

/* How many cores this process may use. */
int aw_core_count(void);

/* Whether the configuration can run on this machine. */
bool aw_pipeline_config_check(const aw_pipeline_config *config, aw_error *error);

/* `source` was opened from `capture` and outlives the pipeline. Returns NULL, with the reason, if
 * the configuration fails its check or memory runs out. */
aw_pipeline *aw_pipeline_create(const aw_pipeline_config *config, const aw_source_config *capture,
                                aw_source *source, aw_error *error);

/* Abandons whatever is still under way, and waits for the threads. */
void aw_pipeline_destroy(aw_pipeline *pipeline);

typedef struct {
    /* Called for each frame in order. Returning false ends the run early. */
    bool (*frame)(void *context, const aw_frame_report *frame);
    /* Optional: called after each batch of frames, and ten times a second at least. */
    bool (*pause)(void *context, aw_pipeline *pipeline);
    void *context;
} aw_pipeline_listener;

/* Runs the source to its end, logging its warnings. Returns false, with the reason, if it fails. */
bool aw_pipeline_run(aw_pipeline *pipeline, const aw_pipeline_listener *listener, aw_error *error);

aw_counters aw_pipeline_counters(aw_pipeline *pipeline);

/* The capture's levels since the last call. */
aw_levels aw_pipeline_levels(aw_pipeline *pipeline);

typedef struct {
    const aw_cf *samples;
    size_t count;
} aw_span;

/* The loudest stretch of the capture before the first call.
 * While the pipeline runs, this returns false until the detector has let go of them. */
bool aw_pipeline_loudest_span(aw_pipeline *pipeline, aw_span *loudest_span);

/* Copies up to AW_SAMPLE_TAP_SAMPLES of the capture, from soon after the last call, and returns
 * their count. They are as the source gave them, so they may not be finite. */
size_t aw_pipeline_tap(aw_pipeline *pipeline, aw_sample_tap_kind kind, aw_cf *samples);

/* The rest is for callers with an event loop of their own. */

/* Starts the threads, counting on from `earlier`: zeros, or the pipeline's that this replaces. */
bool aw_pipeline_start(aw_pipeline *pipeline, const aw_counters *earlier, aw_error *error);

/* Stops reading. What has been read still comes out. */
void aw_pipeline_stop(aw_pipeline *pipeline);

/* Becomes readable when there is news: a frame, a notice, or the end. */
int aw_pipeline_descriptor(const aw_pipeline *pipeline);

/* Makes the descriptor wait for the next news. Call it before collecting what there is. */
void aw_pipeline_acknowledge(aw_pipeline *pipeline);

/* The next frame, valid until the next call, or NULL if none is ready. */
const aw_frame_report *aw_pipeline_next(aw_pipeline *pipeline);

/* Takes the source's oldest warning, if there is one. */
bool aw_pipeline_notice(aw_pipeline *pipeline, aw_error *notice);

typedef enum {
    AW_PIPELINE_RECEIVING,
    AW_PIPELINE_WAITING,  /* for its device */
    AW_PIPELINE_FINISHED, /* every frame has been collected */
} aw_pipeline_state;

aw_pipeline_state aw_pipeline_current_state(const aw_pipeline *pipeline);

/* AW_READ_FAILED or AW_READ_CHANGED, with the cause, if that ended the source; else AW_READ_END. */
aw_read_status aw_pipeline_outcome(const aw_pipeline *pipeline, aw_error *cause);

/* The channel's centre just now, or NaN. */
double aw_pipeline_frequency_hz(const aw_pipeline *pipeline);

typedef struct {
    aw_stage stage;
    unsigned checks;
} aw_stall;

/* The stage that has been stuck in one piece of work for the most calls of this in a row. Counting
 * calls, not seconds, keeps a suspended process from looking hung. */
aw_stall aw_pipeline_check(aw_pipeline *pipeline);
