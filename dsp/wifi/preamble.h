/* Reads the legacy part of a frame in one 20 MHz lane, and tells the formats apart. */
#pragma once

#include "dsp/sync/timing.h"
#include "dsp/wifi/burst.h"

enum {
    AW_LANE_ROW = 56,            /* the width of a row of legacy tones */
    AW_PREAMBLE_LOOKAHEAD = 512, /* samples read after a detection's end */
};

/* One lane's view of a frame. */
typedef struct {
    int step;       /* where the lane lies: see dsp/sync/channeliser.h */
    int64_t start;  /* in lane samples, placed to suit the payload's guard interval */
    double carrier; /* radians a lane sample */
    float power;
    float fit; /* how well its first signal symbol matched what was decoded from it, up to 1 */
    aw_header header;
    uint64_t signal_bits[2]; /* L-SIG, and HT-SIG or VHT-SIG-A if there is one */

    /* To tell a duplicated legacy frame from look-alikes that start together in several lanes. */
    aw_cf channel[AW_LANE_ROW];
    aw_cf signal_symbol[AW_LANE_ROW];
    aw_cf fcs_symbol[AW_LANE_ROW]; /* the one that holds most of the FCS */
    int fcs_symbol_start;          /* from the frame's start */
    bool awaits_fcs_symbol;
} aw_sighting;

typedef struct aw_preamble_reader aw_preamble_reader;

/* `lane_width_mhz` is 20, or 5 or 10 for the narrow channels, which have legacy frames only. */
aw_preamble_reader *aw_preamble_reader_create(aw_arena *arena, const aw_kernels *kernels,
                                              int lane_width_mhz);

/* `end` points at the detection's end, and the sighting's start is counted from there.
 * Returns false if there is no frame. */
bool aw_read_preamble(aw_preamble_reader *reader, const aw_cf *end, const aw_detection *detection,
                      aw_sighting *sighting);

/* `symbol` points at that symbol's guard. */
void aw_read_fcs_symbol(aw_preamble_reader *reader, const aw_cf *symbol, aw_sighting *sighting);
