/* Fits a payload into LDPC codewords by shortening, puncturing and repeating them
 * (IEEE 802.11-2020, clause 19.3.11.7.5). */
#pragma once

#include "dsp/fec/ldpc.h"

typedef struct {
    aw_ldpc_code code;
    int codewords;
    int payload_bits; /* N_pld */
    int sent_bits;    /* N_avbits */
} aw_ldpc_stream;

/* Chooses the code for a payload and the bits that are there to send it in. */
aw_ldpc_stream aw_ldpc_stream_plan(aw_code_rate rate, int payload_bits, int sent_bits);

/* Whether so much would be punctured that a transmitter adds a symbol's worth to `sent_bits`. */
bool aw_ldpc_stream_is_cramped(const aw_ldpc_stream *stream);

void aw_ldpc_stream_encode(const aw_ldpc_stream *stream, uint8_t *sent, const uint8_t *payload);

/* Writes the payload and the decoder's view of the bits that were sent. */
void aw_ldpc_stream_decode(aw_ldpc_decoder *decoder, const aw_ldpc_stream *stream, uint8_t *payload,
                           uint8_t *sent, const int8_t *soft);
