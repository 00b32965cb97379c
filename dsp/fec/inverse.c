#include "dsp/fec/inverse.h"

#include <endian.h>
#include <string.h>

enum { MAX_BLOCK = 12, FAILED_CHECKS = 16 /* where they start in a table entry */ };

/* `state` and `coded` have their first bit lowest, as has the result. */
static uint32_t invert_block(aw_code_rate rate, int block, unsigned state, uint32_t coded)
{
    uint8_t padded[AW_TAIL_BITS + MAX_BLOCK] = {0};
    uint8_t *bits = padded + AW_TAIL_BITS;
    aw_unpack_field(padded, state, AW_TAIL_BITS);
    uint32_t failed = 0;
    for (int index = 0, known = 0; aw_unpunctured_index(rate, index) < 2 * block; index++) {
        const int place = aw_unpunctured_index(rate, index);
        const int step = place / 2;
        uint8_t expected[2];
        aw_convolve(expected, bits + step, 1, 1);
        const uint8_t differs = expected[place % 2] ^ (coded >> place & 1);
        if (step < known)
            failed |= (uint32_t)differs << step;
        else
            bits[known++] = differs;
    }
    return (uint32_t)aw_pack_field(bits, block) | failed << FAILED_CHECKS;
}

/* Completes a linear table from its entries at the powers of two. */
static void span(uint32_t *table, unsigned size)
{
    table[0] = 0;
    for (unsigned i = 1; i < size; i++)
        table[i] = table[i & -i] ^ table[i & (i - 1)];
}

void aw_inverse_prepare(aw_inverse *inverse, aw_code_rate rate)
{
    inverse->block = MAX_BLOCK - MAX_BLOCK % aw_rate_numerator(rate);
    for (int bit = 0; bit < AW_TAIL_BITS; bit++)
        inverse->by_state[1 << bit] = invert_block(rate, inverse->block, 1U << bit, 0);
    span(inverse->by_state, 1 << AW_TAIL_BITS);
    for (int byte = 0; byte < 3; byte++) {
        for (int bit = 0; bit < 8; bit++)
            inverse->by_coded_byte[byte][1 << bit] =
                invert_block(rate, inverse->block, 0, 1U << (8 * byte + bit));
        span(inverse->by_coded_byte[byte], 256);
    }
    for (unsigned six = 0; six < 64; six++)
        aw_unpack_field(inverse->unpacked[six], six, 8);
}

static uint8_t hard_decisions(const int8_t *soft)
{
    uint64_t eight = 0;
    memcpy(&eight, soft, sizeof eight);
    /* The product lines the eight sign bits up in its top byte. */
    return (uint8_t)((~le64toh(eight) & UINT64_C(0x8080808080808080)) *
                         UINT64_C(0x0002040810204081) >>
                     56);
}

int aw_inverse_follow(const aw_inverse *inverse, uint8_t *bits, const int8_t *soft, int first,
                      int count)
{
    const int block = inverse->block;
    unsigned state =
        first > 0 ? (unsigned)aw_pack_field(bits + first - AW_TAIL_BITS, AW_TAIL_BITS) : 0;
    ptrdiff_t at = first;
    for (; at + 2 * MAX_BLOCK <= count; at += block) {
        const uint32_t found = inverse->by_coded_byte[0][hard_decisions(soft + 2 * at)] ^
                               inverse->by_coded_byte[1][hard_decisions(soft + 2 * at + 8)] ^
                               inverse->by_coded_byte[2][hard_decisions(soft + 2 * at + 16)] ^
                               inverse->by_state[state];
        if (found >> FAILED_CHECKS)
            break;
        memcpy(bits + at, inverse->unpacked[found & 63], 8);
        memcpy(bits + at + 6, inverse->unpacked[found >> 6], 8);
        state = found >> (block - AW_TAIL_BITS);
    }
    return (int)(at - at % AW_INVERSE_STRIDE);
}
