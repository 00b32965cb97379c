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
