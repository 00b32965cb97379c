/* The seeded recordings that `ampwatch bench` times. */
#pragma once

#include <stdio.h>

#include "dsp/error.h"
#include "dsp/sim/link.h"
#include "dsp/sim/traffic.h"

typedef struct {
    const char *name;
    const char *description;
    aw_mode mode;
    int length;            /* of each MPDU; zero for noise alone */
    int mpdus;             /* in each frame */
    double sample_rate_hz; /* zero for the channel's width */
    float snr_db;
    float backoff_db;  /* of a Rapp amplifier */
    bool half_airtime; /* or else frames are 16 µs apart */
    bool live;         /* played at a radio's pace to a subscriber, to measure latency */
    bool beacons;      /* from four chains in a room */
} aw_load;

extern const aw_load aw_loads[];
extern const size_t aw_load_count;

double aw_load_rate_hz(const aw_load *load);

typedef struct {
    uint64_t samples;
    int frames;
    double frame_s; /* the duration of each */
} aw_load_size;

/* Writes cf32 samples: whole frames, until there are `samples` or more. */
bool aw_load_write(const aw_load *load, uint64_t samples, const char *path, aw_load_size *size,
                   aw_error *error);
