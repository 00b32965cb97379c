/* The way from a symbol's coded bits to its tones, and back.
 *
 * Puncturing, the stream and segment parsers, the interleaver and LDPC's tone mapping only move
 * bits about, so for each mode they are folded into one table (IEEE
 * 802.11-2020, 17.3.5.7, 19.3.11.8 and 21.3.10.6 to 21.3.10.9). */
#pragma once

#include "dsp/ofdm/equaliser.h"
#include "dsp/wifi/format/tones.h"

enum { AW_MAX_BLOCK_BITS = AW_MAX_GATHERED };

typedef struct {
    const aw_kernels *kernels;
    const aw_tone_set *tones;
    aw_constellation constellation;
    int copies;                        /* of the data tones, in a duplicated legacy frame */
    int block;                         /* a symbol's coded bits; for BCC, before puncturing */
    uint16_t place[AW_MAX_BLOCK_BITS]; /* of each among the planes; their end if punctured */
    uint16_t origin[AW_MAX_AXIS_BITS * AW_MAX_PLANE]; /* the other way; zero for unused places */
} aw_mapping;

typedef struct aw_mappings aw_mappings;

aw_mappings *aw_mappings_create(aw_arena *arena, const aw_kernels *kernels, int max_width_mhz);

/* Works the table out the first time that a mode is asked for. */
const aw_mapping *aw_mapping_for(aw_mappings *mappings, const aw_mode *mode);

/* That of the signal fields: BPSK at rate 1/2, on the tones of this format and width. */
const aw_mapping *aw_signal_mapping(aw_mappings *mappings, aw_format format, int width_mhz);

/* Takes up to AW_GATHER_BATCH blocks of coded bits to the data tones of as many rows. The pilots'
 * places are overwritten too. */
void aw_map(const aw_mapping *mapping, const uint8_t *coded, aw_cf *rows, int count);

/* Writes `block` soft bits for each of `count` rows. */
void aw_demap(const aw_mapping *mapping, const aw_equaliser *equaliser, const aw_cf *equalised,
              int count, int8_t *soft);
