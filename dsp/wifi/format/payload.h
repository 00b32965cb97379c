/* A frame's data field between its bytes and its symbols. The transmitter encodes bytes into it and
 * the receiver decodes soft bits into it; either way the same code then builds the symbols. */
#pragma once

#include "dsp/fec/viterbi.h"
#include "dsp/wifi/format/frame.h"
#include "dsp/wifi/format/layout.h"
#include "dsp/wifi/format/mapping.h"

typedef struct aw_payload aw_payload;

aw_payload *aw_payload_create(aw_arena *arena, const aw_kernels *kernels, int max_width_mhz);

/* Starts a frame. Both arguments must outlive it. */
void aw_payload_start(aw_payload *payload, const aw_layout *layout, const aw_mapping *mapping);

void aw_payload_encode(aw_payload *payload, const aw_frame *frame);

/* Takes `count` data symbols from `first` on, and once it has them all, decodes them into
 * layout->psdu_length bytes. */
void aw_payload_receive(aw_payload *payload, const aw_equaliser *equaliser, const aw_cf *equalised,
                        int first, int count);
void aw_payload_decode(aw_payload *payload, uint8_t *psdu);

/* After decoding: whether the decoder corrected so few bits that it is all but surely right. */
bool aw_payload_is_convincing(const aw_payload *payload);

/* Builds a row for each of the listed data symbols, with the pilots of the first space-time stream.
 */
void aw_payload_symbols(const aw_payload *payload, const int *symbols, int count, aw_cf *rows);

static inline void aw_payload_symbol(const aw_payload *payload, int symbol, aw_cf *row)
{
    aw_payload_symbols(payload, &symbol, 1, row);
}

/* The bytes of the PSDU that a data symbol depends on: from `first` up to `end`. */
typedef struct {
    int first;
    int end;
} aw_byte_span;

aw_byte_span aw_payload_span(const aw_payload *payload, int symbol);

/* The scrambled bits, SERVICE first, one in each byte. */
const uint8_t *aw_payload_bits(const aw_payload *payload);
