/* The twelve LDPC codes (IEEE 802.11-2020, clause 19.3.11.7 and annex F). */
#pragma once

#include <stdbool.h>

#include "dsp/arena.h"
#include "dsp/fec/bits.h"
#include "dsp/kernels/kernels.h"

enum { AW_LDPC_COLUMNS = 24, AW_LDPC_MAX_BITS = 1944 };

typedef struct {
    int length; /* 648, 1296 or 1944 bits */
    aw_code_rate rate;
} aw_ldpc_code;

/* A row of the matrix prototype: each block's cyclic shift, or −1 for a block of zeros. */
typedef int8_t aw_ldpc_row[AW_LDPC_COLUMNS];

const aw_ldpc_row *aw_ldpc_prototype(aw_ldpc_code code);

/* Completes a codeword whose information bits are in place. */
void aw_ldpc_encode(aw_ldpc_code code, uint8_t *codeword);

typedef struct aw_ldpc_decoder aw_ldpc_decoder;

aw_ldpc_decoder *aw_ldpc_decoder_create(aw_arena *arena, const aw_kernels *kernels);

/* Takes soft bits within ±AW_LDPC_MESSAGE_LIMIT and writes its best guess at every bit.
 * Returns whether that guess is a codeword. */
bool aw_ldpc_decode(aw_ldpc_decoder *decoder, aw_ldpc_code code, const int16_t *soft,
                    uint8_t *codeword);
