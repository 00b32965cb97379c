#include "dsp/fec/inverse.h"

#include <endian.h>
#include <stdbool.h>
#include <string.h>

enum {
    BLOCK = AW_INVERSE_STRIDE / 2, /* data bits, whose coded bits nearly fill a word */
    STRIDE_BYTES = 2 * AW_INVERSE_STRIDE / 8,
    RUN = 16,           /* strides whose hard decisions are taken at a time */
    OVERRUN = 32 - BLOCK, /* bits written past a block */
    FAILED_CHECKS = 32, /* where they start in a table entry */
};

/* `state` and `coded` have their first bit lowest, as has the result. */
static uint64_t invert_block(aw_code_rate rate, unsigned state, uint64_t coded)
{
    uint8_t padded[AW_TAIL_BITS + BLOCK] = {0};
    uint8_t *bits = padded + AW_TAIL_BITS;
    aw_unpack_field(padded, state, AW_TAIL_BITS);
    uint64_t failed = 0;
    for (int index = 0, known = 0; aw_unpunctured_index(rate, index) < 2 * BLOCK; index++) {
        const int place = aw_unpunctured_index(rate, index);
        const int step = place / 2;
        uint8_t expected[2];
        aw_convolve(expected, bits + step, 1, 1);
        const uint8_t differs = expected[place % 2] ^ (coded >> place & 1);
        if (step < known)
            failed |= (uint64_t)differs << step;
        else
            bits[known++] = differs;
    }
    return aw_pack_field(bits, BLOCK) | failed << FAILED_CHECKS;
}

/* Completes a linear table from its entries at the powers of two. */
static void span(uint64_t *table, unsigned size)
{
    table[0] = 0;
    for (unsigned i = 1; i < size; i++)
        table[i] = table[i & -i] ^ table[i & (i - 1)];
}

void aw_inverse_prepare(aw_inverse *inverse, const aw_kernels *kernels, aw_code_rate rate)
{
    inverse->kernels = kernels;
    for (int bit = 0; bit < AW_TAIL_BITS; bit++)
        inverse->by_state[1 << bit] = invert_block(rate, 1U << bit, 0);
    span(inverse->by_state, 1 << AW_TAIL_BITS);
    for (int byte = 0; byte < 8; byte++) {
        for (int bit = 0; bit < 8; bit++)
            inverse->by_coded_byte[byte][1 << bit] =
                invert_block(rate, 0, UINT64_C(1) << (8 * byte + bit));
        span(inverse->by_coded_byte[byte], 256);
    }
    for (unsigned byte = 0; byte < 256; byte++)
        aw_unpack_field(inverse->unpacked[byte], byte, 8);
}

/* Returns whether every check held. */
static inline bool follow_block(const aw_inverse *inverse, uint8_t *bits, uint64_t coded,
                                unsigned *state)
{
    uint64_t found = 0;
    for (int byte = 0; byte < 8; byte++)
        found ^= inverse->by_coded_byte[byte][coded >> 8 * byte & 255];
    found ^= inverse->by_state[*state];
    if (found >> FAILED_CHECKS)
        return false;
    for (ptrdiff_t byte = 0; byte < 4; byte++)
        memcpy(bits + 8 * byte, inverse->unpacked[found >> 8 * byte & 255], 8);
    *state = (unsigned)found >> (BLOCK - AW_TAIL_BITS);
    return true;
}

/* A negative soft bit is a zero. */
static uint64_t hard_decisions(const uint8_t *signs)
{
    uint64_t word = 0;
    memcpy(&word, signs, sizeof word);
    return ~le64toh(word);
}

int aw_inverse_follow(const aw_inverse *inverse, uint8_t *bits, const int8_t *soft, int first,
                      int count)
{
    unsigned state =
        first > 0 ? (unsigned)aw_pack_field(bits + first - AW_TAIL_BITS, AW_TAIL_BITS) : 0;
    int at = first;
    for (int strides = 0; (strides = aw_min((count - OVERRUN - at) / AW_INVERSE_STRIDE, RUN)) > 0;) {
        uint8_t signs[RUN * STRIDE_BYTES];
        inverse->kernels->pack_bits(signs, soft + 2 * at, 0x80, strides * STRIDE_BYTES);
        for (const uint8_t *next = signs; next < signs + strides * STRIDE_BYTES;
             next += STRIDE_BYTES, at += AW_INVERSE_STRIDE)
            if (!follow_block(inverse, bits + at, hard_decisions(next), &state) ||
                !follow_block(inverse, bits + at + BLOCK, hard_decisions(next + 7) >> 4, &state))
                return at;
    }
    return at;
}
