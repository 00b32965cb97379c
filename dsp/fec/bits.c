#include "dsp/fec/bits.h"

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
