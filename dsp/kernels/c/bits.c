#include <endian.h>

#include "dsp/kernels/families.h"

void aw_gather_bits_c(uint8_t *out, size_t out_width, const uint8_t *in, size_t in_width,
                      const uint16_t *from, int rows)
{
    uint8_t row[AW_MAX_GATHERED + 1];
    row[in_width] = 0;
    for (int r = 0; r < rows; r++, out += out_width) {
        memcpy(row, in + r * in_width, in_width);
#pragma GCC unroll 4
        for (size_t i = 0; i < out_width; i++)
            out[i] = row[from[i]];
    }
}

void aw_pack_bits_c(uint8_t *packed, const void *values, uint8_t mask, size_t count)
{
    const int place = __builtin_ctz(mask);
    for (size_t i = 0; i < count; i++) {
        uint64_t eight = 0;
        memcpy(&eight, (const uint8_t *)values + 8 * i, sizeof eight);
        const uint64_t bits = le64toh(eight) >> place & UINT64_C(0x0101010101010101);
        /* The product lines the eight bits up in its top byte. */
        packed[i] = (uint8_t)(bits * UINT64_C(0x0102040810204080) >> 56);
    }
}

void aw_use_bits_c(aw_kernels *kernels)
{
    kernels->gather_bits = aw_gather_bits_c;
    kernels->pack_bits = aw_pack_bits_c;
}
