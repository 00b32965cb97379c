/* Between ampwatch and ampwatch-matlab, the program that reads MATLAB files for it.
 *
 * matio and HDF5 believe what a file says about its own sizes, and bring thirty more libraries with
 * them. In a process of their own they can be held to limits, their crashes end nothing else, and
 * they cost nothing until they are needed.
 *
 * The helper is run as: ampwatch-matlab PATH NAME CHANNEL once|loop [VARIABLE]
 * It writes a header and then the samples, I and Q by turns, to standard output. If it fails, it
 * writes one line to AW_MATLAB_ERROR_DESCRIPTOR. */
#pragma once

#include "dsp/error.h"
#include "radio/file/tuning.h"
#include "radio/samples.h"

#define AW_MATLAB_HELPER "ampwatch-matlab"

enum { AW_MATLAB_ERROR_DESCRIPTOR = 3 };

typedef struct {
    aw_tuning tuning;
    aw_sample_type type;
    uint64_t channel_count; /* of which only the one asked for, from 0, is sent */
    uint64_t sample_count;  /* in each pass */
    aw_error warning;       /* or empty */
} aw_matlab_header;
