/* What has become of every sample and every frame of a run, and how strong they were. */
#pragma once

#include <stdint.h>

#include "dsp/wifi/format/header.h"

typedef enum {
    AW_STAGE_READER,
    AW_STAGE_DETECTOR,
    AW_STAGE_WORKERS,
    AW_STAGE_OUTPUT,
    AW_STAGE_COUNT,
} aw_stage;

/* "reader", "detector", "workers" or "output". */
const char *aw_stage_name(aw_stage stage);

typedef struct {
    /* received = processed + shed + queued */
    struct {
        uint64_t received;
        uint64_t processed;
        uint64_t shed; /* thrown away for want of time */
        uint64_t queued;
        uint64_t invalid; /* of those processed: not finite, and taken as zero */
        uint64_t lost;    /* never received, by timestamps or else by the clock */
    } samples;
    /* detected = decoded + failed + shed + unsupported + queued */
    struct {
        uint64_t detected;
        uint64_t decoded; /* some FCS is valid */
        uint64_t failed;
        uint64_t shed;
        uint64_t unsupported[AW_SUPPORT_COUNT];
        uint64_t queued;
        uint64_t rescued;      /* of those decoded: with compensation */
        uint64_t rescues_shed; /* compensation was called for, but there was no time */
        uint64_t clipped;      /* of those decoded or failed: clipped by the receiver */
    } frames;
    struct {
        uint64_t overflows;   /* the radio reported a loss */
        uint64_t gaps;        /* samples went missing though it reported none */
        uint64_t outages;     /* it was absent or lost */
        uint64_t clock_steps; /* the wall clock jumped */
    } events;
    double cpu_s[AW_STAGE_COUNT]; /* each stage's thread time */
} aw_counters;

uint64_t aw_counters_unsupported(const aw_counters *counters);

/* What happened between two readings. The queues are those of the later. */
aw_counters aw_counters_since(const aw_counters *now, const aw_counters *before);

/* A figure that could not be measured is NaN. */
typedef struct {
    double noise_dbfs; /* in the channel, during its quietest moments */
    double peak_dbfs;  /* in the channel, during its loudest */
    double step_dbfs;  /* the smallest difference between two of the converter's values */
    double clipped;    /* share of the capture's samples on the rails */
} aw_levels;
