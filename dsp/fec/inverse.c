#include "dsp/fec/inverse.h"

#include <stdbool.h>
#include <string.h>

enum {
    MAX_BLOCK = 4 * AW_INVERSE_BYTES,
    RUN = 8 * AW_INVERSE_STRIDE, /* data bits whose hard decisions are taken at a time */
    FAILED_CHECKS = 32,          /* where they start in a table entry */
};

/* `state` and `coded` have their first bit lowest, as has the result. */
static uint64_t invert_block(aw_code_rate rate, int block, unsigned state, uint64_t coded)
{
    uint8_t padded[AW_TAIL_BITS + MAX_BLOCK] = {0};
    uint8_t *bits = padded + AW_TAIL_BITS;
    aw_unpack_field(padded, state, AW_TAIL_BITS);
    uint64_t failed = 0;
    for (int index = 0, known = 0; aw_unpunctured_index(rate, index) < 2 * block; index++) {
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
    return aw_pack_field(bits, block) | failed << FAILED_CHECKS;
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
    /* Whole puncturing patterns, and whole bytes of coded bits. */
    const int block = rate == AW_RATE_5_6 ? 20 : MAX_BLOCK;
    inverse->kernels = kernels;
    inverse->block = block;
    for (int bit = 0; bit < AW_TAIL_BITS; bit++)
        inverse->by_state[1 << bit] = invert_block(rate, block, 1U << bit, 0);
    span(inverse->by_state, 1 << AW_TAIL_BITS);
    for (int byte = 0; byte < AW_INVERSE_BYTES; byte++) {
        for (int bit = 0; bit < 8; bit++)
            inverse->by_signs[byte][1 << bit] =
                invert_block(rate, block, 0, UINT64_C(1) << (8 * byte + bit));
        span(inverse->by_signs[byte], 256);
    }
    /* A sign is the opposite of its bit, which adds the same to every sum. */
    const uint64_t opposite = invert_block(rate, block, 0, UINT64_MAX);
    for (int state = 0; state < 1 << AW_TAIL_BITS; state++)
        inverse->by_state[state] ^= opposite;
    for (unsigned byte = 0; byte < 256; byte++)
        aw_unpack_field(inverse->unpacked[byte], byte, 8);
}

/* Returns whether every check held. */
static bool follow_block(const aw_inverse *inverse, int block, uint8_t *bits, const uint8_t *signs,
                         uint64_t *state)
{
    uint64_t found = 0;
    for (int byte = 0; byte < AW_INVERSE_BYTES; byte++)
        found ^= inverse->by_signs[byte][signs[byte]];
    found ^= inverse->by_state[*state];
    if (found >> FAILED_CHECKS)
        return false;
    for (ptrdiff_t byte = 0; byte < MAX_BLOCK / 8; byte++)
        memcpy(bits + 8 * byte, inverse->unpacked[found >> 8 * byte & 255], 8);
    *state = found >> (block - AW_TAIL_BITS);
    return true;
}

int aw_inverse_follow(const aw_inverse *inverse, uint8_t *bits, const int8_t *soft, int first,
                      int count)
{
    const int block = inverse->block;
    uint64_t state = aw_state_at(bits, first);
    uint8_t signs[RUN / 4 + 1] = {0};
    const ptrdiff_t last = count - MAX_BLOCK;
    ptrdiff_t at = first;
    while (at <= last) {
        inverse->kernels->pack_bits(signs, soft + 2 * at, 0x80, aw_min(RUN, count - (int)at) / 4);
        const ptrdiff_t end = aw_min((int)at + RUN, (int)last + 1);
        for (const uint8_t *next = signs; at < end; at += block, next += block / 4)
            if (!follow_block(inverse, block, bits + at, next, &state))
                return (int)(at - at % AW_INVERSE_STRIDE);
    }
    return (int)(at - at % AW_INVERSE_STRIDE);
}
