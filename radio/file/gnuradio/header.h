/* The header that GNU Radio's File Meta Sink writes before each segment of samples: two
 * dictionaries, serialised as PMTs. */
#pragma once

#include <stddef.h>
#include <stdint.h>

#include "radio/samples.h"

enum { AW_GNURADIO_FIXED_BYTES = 149, AW_GNURADIO_MAX_HEADER_BYTES = 1 << 20 };

typedef struct {
    size_t header_bytes; /* of both dictionaries */
    uint64_t data_bytes; /* zero too if the recorder was killed */
    double sample_rate_hz;
    double centre_hz; /* or NaN */
    uint64_t seconds;
    double fraction_s;
    bool has_format;
    aw_sample_format format;
    bool is_real;         /* as far as the sink was told */
    size_t channel_count; /* the length of its vectors */
} aw_gnuradio_header;

/* Returns false if the bytes are not a header. The first AW_GNURADIO_FIXED_BYTES give all but the
 * frequency. */
bool aw_gnuradio_header_read(const uint8_t *bytes, size_t size, aw_gnuradio_header *header);
