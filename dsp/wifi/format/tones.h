/* Wi-Fi's tone plans, and the training symbols and pilots on them
 * (IEEE 802.11-2020, 17.3.3, 17.3.5.10, 19.3.9.4, 19.3.11.10, 21.3.7, 21.3.8.3.5 and 21.3.10.10).
 */
#pragma once

#include "dsp/arena.h"
#include "dsp/fec/scrambler.h"
#include "dsp/ofdm/plan.h"
#include "dsp/wifi/format/mode.h"

typedef struct {
    aw_tone_plan plan;
    aw_cf short_training[AW_MAX_TONES];
    aw_cf long_training[AW_MAX_TONES];
    /* Whether the pilots are inverted, in each symbol from L-SIG on. */
    uint8_t inverted[AW_SCRAMBLER_PERIOD];
    /* A bit for each pilot that is −1, repeated: with one stream, then on each of HT's two. */
    uint64_t patterns[3];
} aw_tone_set;

typedef struct aw_tone_sets aw_tone_sets;

aw_tone_sets *aw_tone_sets_create(aw_arena *arena, int max_width_mhz);

/* The legacy set of a wide frame repeats the narrow one in each lane. HT and VHT share theirs. */
const aw_tone_set *aw_tones_for(const aw_tone_sets *sets, aw_format format, int width_mhz);

/* Writes a row's pilots and padding for a symbol of the legacy part, counting L-SIG as symbol 0. */
void aw_legacy_pilots(const aw_tone_set *set, int symbol, aw_cf *row);

/* The same for VHT-SIG-B. */
void aw_sig_b_pilots(const aw_tone_set *set, aw_cf *row);

/* The same for a data symbol of any format, on one space-time stream. */
void aw_data_pilots(const aw_tone_set *set, const aw_mode *mode, int symbol, int stream,
                    aw_cf *row);

/* Those pilots as bits, the first lowest, that are set for −1. */
uint32_t aw_data_pilot_signs(const aw_tone_set *set, const aw_mode *mode, int symbol, int stream);
