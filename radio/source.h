/* Every origin of samples behind one interface: a radio, a file, a stream or simulated air. */
#pragma once

#include <stddef.h>
#include <stdint.h>

#include "dsp/complex.h"
#include "dsp/error.h"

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

typedef struct aw_source aw_source;

/* Checks all that can be checked without touching the input. */
bool aw_source_check(const aw_source_config *config, aw_error *error);

/* Whether the input's files exist and can be read, or its radio's driver is installed. It takes
 * nothing from a pipe, and opens no radio. */
bool aw_source_check_present(const aw_source_config *config, aw_error *error);

/* Whether `path` is, under any name, a file that this input reads or that belongs to its recording,
 * so that writing to it would destroy the input. */
bool aw_source_reads_file(const aw_source_config *config, const char *path);

/* Returns NULL, with the reason, if the configuration or the input is unusable. A radio that is
 * absent is no error: reads wait for it. */
aw_source *aw_source_open(const aw_source_config *config, aw_error *error);
void aw_source_close(aw_source *source);

const aw_source_info *aw_source_describe(const aw_source *source);

/* Whether a read is busy opening a radio, which can rightly take a minute or two while firmware
 * loads. Any thread may ask. */
bool aw_source_is_opening(const aw_source *source);

/* Reads up to `capacity` samples, scaled so that the converter's full scale is 1. */
aw_read aw_source_read(aw_source *source, aw_cf *samples, size_t capacity, aw_error *notice);
