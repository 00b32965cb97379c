/* What a source is asked for, and what it gives. */
#pragma once

#include <stddef.h>
#include <stdint.h>

#include "dsp/error.h"
#include "dsp/frontend/frontend.h"

/* A number that was not given is NaN, and text that was not given is NULL. */
typedef struct {
    const char *spec;   /* soapy:ARGS, a path, -, zmq:ENDPOINT or sim */
    const char *format; /* overrides what a file's name says */
    double sample_rate_hz;
    double frequency_hz; /* the channel's centre */
    double offset_hz;    /* the channel's centre within the capture */
    int channel_width_mhz;
    double gain_db;
    bool realtime; /* pace a recording as a radio would deliver it */
    bool loop;     /* start a recording again at its end */

    /* Here zero, too, means not given. */
    const char *channel; /* a Wi-Fi channel's number, in place of frequency_hz */
    const char *scan;    /* several, divided by commas */
    double dwell_s;      /* on each of them */
    double bandwidth_hz; /* of a radio's analogue filter */
    double ppm;          /* how fast a radio's clock runs */
    const char *antenna;
    const char *stage_gains;     /* NAME=DB,… */
    const char *device_settings; /* KEY=VALUE,… */
    const char *stream_settings; /* KEY=VALUE,… */
    const char *variable;        /* which array of a file that holds several */

    /* Corrections to the samples as they were stored or delivered. */
    bool swap_iq;
    int q_delay;          /* how many samples Q lags behind I; negative if it leads */
    int interleaved;      /* how many channels take turns in the input */
    int interleaved_pick; /* which of them to take, from 1 */
} aw_source_config;

typedef struct {
    double sample_rate_hz;
    double frequency_hz; /* the channel's centre, or NaN if nothing says */
    bool live;           /* it cannot be made to wait */
    bool simulated;
    uint64_t total_samples; /* zero if unknown or endless */
    int64_t start_time_ns;  /* of the first sample since 1970, or zero if unknown */
} aw_source_info;

typedef enum {
    AW_READ_SAMPLES, /* `count` may be zero, after a wait of a tenth of a second at most */
    AW_READ_WAITING, /* no device just now; it will be tried again */
    AW_READ_END,
    AW_READ_FAILED,
    /* A radio came, or came back, at another rate than described. Close the source and open it
     * again. */
    AW_READ_CHANGED,
} aw_read_status;

typedef struct {
    aw_read_status status;
    size_t count;
    bool overflow;         /* the radio reported a loss before these samples */
    uint64_t lost_samples; /* before these samples, where timestamps or a count tell */
    bool has_notice;       /* `notice` holds a warning for the log, or the cause of the failure */
    /* These samples, and those that follow, are of a channel with this centre. Zero if that has
     * not changed. A scanning radio retunes, and so may a recording. */
    double retuned_hz;
} aw_read;

/* The lowest sample rate that holds the channel at its offset. */
double aw_least_rate_hz(const aw_source_config *config);

/* NULL if the channel can be taken from a capture at this rate, or else a phrase that says why not.
 */
const char *aw_rate_problem(const aw_source_config *config, double sample_rate_hz);

aw_frontend_config aw_frontend_for(const aw_source_config *config, double sample_rate_hz);
