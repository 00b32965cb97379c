#include "dsp/fec/bits.h"

#include <endian.h>
#include <string.h>

int aw_rate_numerator(aw_code_rate rate)
{
    static const int numerators[AW_RATE_COUNT] = {1, 2, 3, 5};
    return numerators[rate];
}

int aw_information_bits(aw_code_rate rate, int coded_bits)
{
    const int n = aw_rate_numerator(rate);
    return coded_bits * n / (n + 1);
}

void aw_unpack_bytes(uint8_t *bits, const uint8_t *bytes, size_t byte_count)
{
    for (size_t i = 0; i < byte_count; i++)
        aw_unpack_field(bits + 8 * i, bytes[i], 8);
}

void aw_pack_bytes(uint8_t *bytes, const uint8_t *bits, size_t byte_count)
{
    for (size_t i = 0; i < byte_count; i++) {
        uint64_t eight = 0;
        memcpy(&eight, bits + 8 * i, sizeof eight);
        /* The product lines the eight bits up in its top byte. */
        bytes[i] = (uint8_t)(le64toh(eight) * UINT64_C(0x0102040810204080) >> 56);
    }
}

void aw_unpack_field(uint8_t *bits, uint64_t field, int width)
{
    for (int i = 0; i < width; i++)
        bits[i] = field >> i & 1;
}

uint64_t aw_pack_field(const uint8_t *bits, int width)
{
    uint64_t field = 0;
    for (int i = 0; i < width; i++)
        field |= (uint64_t)bits[i] << i;
    return field;
}
