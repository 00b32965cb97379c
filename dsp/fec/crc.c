#include "dsp/fec/crc.h"

#include <zlib.h>

uint8_t aw_crc8(uint64_t field, int width)
{
    const unsigned polynomial = 0xE0; /* x⁸ + x² + x + 1, highest power lowest */
    unsigned state = 0xFF;
    for (int i = 0; i < width; i++)
        state = state >> 1 ^ ((state ^ field >> i) & 1 ? polynomial : 0);
    return (uint8_t)~state;
}

uint32_t aw_crc32(const uint8_t *bytes, size_t count)
{
    return (uint32_t)crc32_z(0, bytes, count);
}

size_t aw_crc32_find_end(const uint8_t *bytes, size_t shortest, size_t longest)
{
    const uint32_t residue = 0xDEBB20E3; /* what any message and its FCS leave in the register */
    const z_crc_t *table = get_crc_table();
    uint32_t state = UINT32_MAX;
    for (size_t length = 1; length <= longest; length++) {
        state = state >> 8 ^ (uint32_t)table[(state ^ bytes[length - 1]) & 0xFF];
        if (state == residue && length >= shortest)
            return length;
    }
    return 0;
}
