/* What the reader of a file format is given, and what it gives back. Private to radio/file/. */
#pragma once

#include "radio/backend.h"
#include "radio/file/buffer.h"
#include "radio/file/tuning.h"
#include "radio/notices.h"

/* How much of a file is held when its format is looked for, if it has that much. */
enum { AW_HEAD_BYTES = 4096 };

/* It stays where it is for as long as the reader is open. */
typedef struct {
    const aw_source_config *config;
    const char *name; /* for messages */
    const char *path; /* by which it can be opened again, or NULL for a pipe */
    aw_buffer input;  /* at the start; not open if the format claimed the file by its name */

    /* The rest is the reader's to set. The user's options count for more. */
    aw_tuning tuning;
    /* Of `info`, only total_samples is used. Its reads retune to the capture's centre. It is closed
     * after a failure too, if `close` has been set. */
    aw_backend samples;
    uint64_t promised_samples; /* fewer than these mean that it was cut short */
    bool truncated;            /* that it was, which may also be found while reading */
    size_t channel_count;      /* see aw_file_choose_channel() */
    bool channel_taken;        /* `samples` has only the chosen one, instead of all by turns */
    aw_notices warnings;
} aw_file;

typedef bool aw_file_opener(aw_file *file, aw_error *error);
/* Looks at the head of the input, and takes none of it. */
typedef bool aw_file_recogniser(const aw_file *file);

aw_file_opener aw_raw_open, aw_wav_open, aw_sigmf_open, aw_npy_open, aw_matlab_open, aw_csv_open,
    aw_iq_tar_open, aw_tdms_open, aw_sdriq_open, aw_gnuradio_open, aw_gnuradio_detached_open;
aw_file_recogniser aw_wav_recognise, aw_sigmf_recognise, aw_csv_recognise, aw_iq_tar_recognise,
    aw_sdriq_recognise, aw_gnuradio_recognise;

/* For recordings of several files: whether the input names one, and whether `path` is a part. */
bool aw_sigmf_claims(const aw_source_config *config);
bool aw_sigmf_has_file(const char *input, const char *path);
bool aw_gnuradio_detached_claims(const aw_source_config *config);
bool aw_gnuradio_detached_has_file(const char *input, const char *path);

/* Notes that the file has this many channels, and gives the one to decode, from 0. */
bool aw_file_choose_channel(aw_file *file, uint64_t count, size_t *channel, aw_error *error);

/* Makes `samples` of the input's next `length` bytes, or of all the rest for UINT64_MAX. */
bool aw_file_unpack(aw_file *file, aw_sample_format format, uint64_t length, aw_error *error);

/* The same for I and Q that lie apart. It owns both from now on, and neither may be a pipe. */
bool aw_file_unpack_planes(aw_file *file, aw_sample_format format, aw_bytes i, aw_bytes q,
                           aw_error *error);
