/* A frame that has been found and whose signal fields have been read, but not its payload. */
#pragma once

#include <stdint.h>

#include "dsp/wifi/mode.h"

/* Why a frame's payload is out of this receiver's reach. */
typedef enum {
    AW_SUPPORTED,
    AW_UNSUPPORTED_STREAMS,    /* two or more spatial streams */
    AW_UNSUPPORTED_MULTI_USER, /* VHT MU-MIMO */
    AW_UNSUPPORTED_GREENFIELD,
    AW_UNSUPPORTED_HE,         /* 802.11ax */
    AW_UNSUPPORTED_EHT,        /* 802.11be and later */
    AW_UNSUPPORTED_WIDTH,      /* wider than the channel being listened to */
    AW_UNSUPPORTED_SOUNDING,   /* a null data packet, which has no payload */
    AW_UNSUPPORTED_MODE,       /* MCS 32, or a combination that the standard does not define */
    AW_UNSUPPORTED_BAD_HEADER, /* an HT or VHT frame whose signal field failed its CRC */
    AW_SUPPORT_COUNT,
} aw_support;

/* A lower-case word for records and metrics, such as "he" or "multi_user". */
const char *aw_support_key(aw_support support);

/* A phrase for people, such as "802.11ax (HE)". */
const char *aw_support_description(aw_support support);

/* What the signal fields say. Unless `support` is AW_SUPPORTED, only mode.width_mhz means anything.
 */
typedef struct {
    aw_support support;
    aw_mode mode;
    int legacy_length;      /* LENGTH in L-SIG */
    int ht_length;          /* PSDU bytes in HT-SIG */
    int extension_ltfs;     /* HT training symbols sent for sounding alone */
    bool short_gi_overhang; /* VHT: L-SIG's duration holds one symbol more than was sent */
    bool ldpc_extra_symbol; /* VHT */
} aw_header;

/* Samples are counted at the channel's rate (one per hertz of its width) from the stream's start.
 * Indices are signed, because a frame at the very start has a margin that lies before it. */
typedef struct {
    aw_header header;
    int64_t start; /* the first sample of the preamble */
    int64_t first; /* the receiver reads `count` samples from here: the frame and its margins */
    size_t count;
    double centre_hz; /* the frame's nominal centre, from the centre of the channel */
    double cfo_hz;    /* the carrier's offset from that centre */
} aw_burst;

/* On each side of a frame, in samples at 20 MHz: room for the longest frame's clock to drift, and
 * for a filter. */
enum { AW_BURST_MARGIN = 96 };

/* No burst in a channel of this width has a larger `count`. */
size_t aw_max_burst_samples(int channel_width_mhz);
