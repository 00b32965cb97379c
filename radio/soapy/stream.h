/* A radio's stream: blocks in its own format in, samples and an account of what was lost out. */
#pragma once

#include "radio/soapy/setup.h"

typedef struct aw_stream aw_stream;

/* For a radio that has been set up. It begins to stream at the first read. `setup` outlives it. */
aw_stream *aw_stream_start(const aw_setup *setup, const SoapySDRKwargs *device_arguments);
void aw_stream_stop(aw_stream *stream);

/* A status of AW_READ_FAILED means that the radio is lost, for the reason in the setup's error. */
aw_read aw_stream_read(aw_stream *stream, aw_cf *samples, size_t capacity);

/* Drops what the radio has buffered, and this much time more, without counting it as lost. */
void aw_stream_discard(aw_stream *stream, double duration_s);
