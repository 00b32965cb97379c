/* A radio's stream: blocks in its own format, with an account of what was lost between them. */
#pragma once

#include "radio/samples.h"
#include "radio/soapy/setup/setup.h"

typedef struct aw_stream aw_stream;

typedef struct {
    aw_sample_format format;
    size_t capacity; /* the most samples that a read brings */
} aw_stream_layout;

typedef struct {
    size_t count; /* may be zero, after a wait of AW_MAX_WAIT_MS at most */
    bool overflow;
    uint64_t lost_samples;
    bool has_time; /* losses are counted from timestamps, rather than estimated */
} aw_stream_block;

/* For a radio that has been set up. It begins to stream at the first read. `setup` outlives it. */
aw_stream *aw_stream_start(aw_setup *setup, const SoapySDRKwargs *device_arguments);
void aw_stream_stop(aw_stream *stream);

aw_stream_layout aw_stream_describe(const aw_stream *stream);

/* These return false once the radio is lost, for the reason in the setup's error. */

bool aw_stream_read(aw_stream *stream, void *buffer, aw_stream_block *result);

/* No later read brings samples of the old channel. Those dropped do not count as lost. */
bool aw_stream_retune(aw_stream *stream, double frequency_hz);
