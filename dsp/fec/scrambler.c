#include "dsp/fec/scrambler.h"

#include <string.h>

enum { STATE_BITS = 7, STATE_MASK = 127 };

void aw_scrambler_sequence(uint8_t sequence[AW_SCRAMBLER_PERIOD], unsigned seed)
{
    unsigned state = seed;
    for (int i = 0; i < AW_SCRAMBLER_PERIOD; i++) {
        sequence[i] = (state >> 6 ^ state >> 3) & 1;
        state = state << 1 | sequence[i];
    }
}

void aw_scramble(uint8_t *bits, size_t count, unsigned seed)
{
    /* Several periods, so that the loop below is long enough to vectorise well. */
    uint8_t sequence[8 * AW_SCRAMBLER_PERIOD];
    aw_scrambler_sequence(sequence, seed);
    for (size_t i = AW_SCRAMBLER_PERIOD; i < sizeof sequence; i += AW_SCRAMBLER_PERIOD)
        memcpy(sequence + i, sequence, AW_SCRAMBLER_PERIOD);

    for (size_t first = 0; first < count; first += sizeof sequence) {
        const size_t run = count - first < sizeof sequence ? count - first : sizeof sequence;
        for (size_t i = 0; i < run; i++)
            bits[first + i] ^= sequence[i];
    }
}

unsigned aw_scrambler_seed(const uint8_t *bits)
{
    /* After seven steps the register holds its own output. Run it backwards from there. */
    unsigned state = 0;
    for (int i = 0; i < STATE_BITS; i++)
        state = state << 1 | bits[i];
    for (int i = 0; i < STATE_BITS; i++)
        state = state >> 1 | ((state ^ state >> 4) & 1) << 6;
    return state & STATE_MASK;
}
