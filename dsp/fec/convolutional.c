#include "dsp/fec/convolutional.h"

void aw_convolve(uint8_t *restrict coded, const uint8_t *restrict bits, int count, int encoders)
{
    const ptrdiff_t d = encoders; /* one step of delay */
    for (ptrdiff_t i = 0; i < count; i++) {
        const uint8_t shared = bits[i] ^ bits[i - 2 * d] ^ bits[i - 3 * d] ^ bits[i - 6 * d];
        coded[2 * i] = shared ^ bits[i - 5 * d];
        coded[2 * i + 1] = shared ^ bits[i - d];
    }
}

int aw_unpunctured_index(aw_code_rate rate, int index)
{
    static const int kept[AW_RATE_COUNT][6] = {{0, 1}, {0, 1, 2}, {0, 1, 2, 5}, {0, 1, 2, 5, 6, 9}};
    const int n = aw_rate_numerator(rate);
    return index / (n + 1) * 2 * n + kept[rate][index % (n + 1)];
}
