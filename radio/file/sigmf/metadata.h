/* The part of SigMF's metadata that says how to read the samples. */
#pragma once

#include <stdint.h>

#include "dsp/error.h"
#include "radio/samples.h"

/* A stretch of samples that runs until the next capture's start. */
typedef struct {
    uint64_t start;        /* within the dataset */
    uint64_t header_bytes; /* to be skipped before its first sample */
    uint64_t lost_samples; /* that the recorder missed before it */
    double frequency_hz;   /* of the capture's centre, or NaN */
} aw_sigmf_capture;

typedef struct {
    bool has_format;
    aw_sample_format format;
    double sample_rate_hz; /* or NaN */
    int64_t start_time_ns; /* or zero */
    uint64_t channel_count;
    uint64_t trailing_bytes;
    uint64_t described_samples; /* captures and annotations reach this far */
    char dataset[256];          /* the data file's name, if it is not the usual one */
    size_t capture_count;       /* one at least, and the first starts at zero */
    aw_sigmf_capture *captures;
    aw_error warning; /* empty if there is none */
} aw_sigmf_metadata;

/* `text` is UTF-8, and `name` is for messages. Clear the result, even after a failure. */
bool aw_sigmf_parse(const char *text, const char *name, aw_sigmf_metadata *metadata,
                    aw_error *error);
void aw_sigmf_clear(aw_sigmf_metadata *metadata);
