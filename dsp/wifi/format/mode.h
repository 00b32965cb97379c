/* How a frame is sent: the choices that its signal fields announce. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

enum { AW_MCS_COUNT = 10 };

typedef enum { AW_FORMAT_LEGACY, AW_FORMAT_HT, AW_FORMAT_VHT } aw_format;
typedef enum { AW_CODING_BCC, AW_CODING_LDPC } aw_coding;

typedef struct {
    aw_format format;
    int width_mhz; /* 5, 10, 20, 40, 80 or 160. A legacy frame wider than 20 is a duplicate */
    int mcs;       /* for legacy frames, 0 to 7 stand for 6 to 54 Mb/s in a 20 MHz channel */
    aw_coding coding;
    bool short_gi;
    bool stbc;       /* one spatial stream on two space-time streams */
    bool aggregated; /* the PSDU is an A-MPDU: never for legacy frames, always for VHT */
} aw_mode;

/* "legacy", "ht" or "vht". */
const char *aw_format_name(aw_format format);

/* "bcc" or "ldpc". */
const char *aw_coding_name(aw_coding coding);

bool aw_width_is_valid(int width_mhz);

/* NULL if the standard has this mode for one stream, or else a phrase that says why not. */
const char *aw_mode_problem(const aw_mode *mode);
