/* What a frame's signal fields say, and whether this receiver can decode it. */
#pragma once

#include "dsp/wifi/format/mode.h"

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
