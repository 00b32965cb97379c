#include "dsp/fec/scrambler.h"

enum { STATE_BITS = 7, STATE_MASK = 127, TAP = 4 };

/* The new bit is the lowest of the result. */
static unsigned step(unsigned state)
{
    return state << 1 | ((state >> (STATE_BITS - 1) ^ state >> (TAP - 1)) & 1);
}

unsigned aw_scrambler_skip(unsigned seed, size_t bits)
{
    for (size_t i = 0; i < bits % AW_SCRAMBLER_PERIOD; i++)
        seed = step(seed);
    return seed & STATE_MASK;
}

void aw_scramble(uint8_t *bits, size_t count, unsigned seed)
{
    for (size_t i = 0; i < count; i++) {
        seed = step(seed);
        bits[i] ^= seed & 1;
    }
}

void aw_scramble_bytes(uint8_t *bytes, size_t count, unsigned seed)
{
    uint8_t sequence[AW_SCRAMBLER_PERIOD] = {0};
    for (int bit = 0; bit < 8 * STATE_BITS; bit++) {
        seed = step(seed);
        sequence[bit / 8] |= (seed & 1) << bit % 8;
    }
    /* Squaring a binary polynomial only spreads it out, so bytes follow the rule that bits do. */
    for (size_t i = STATE_BITS; i < sizeof sequence && i < count; i++)
        sequence[i] = sequence[i - STATE_BITS] ^ sequence[i - TAP];

    for (size_t first = 0; first < count; first += sizeof sequence) {
        const size_t run = count - first < sizeof sequence ? count - first : sizeof sequence;
        for (size_t i = 0; i < run; i++)
            bytes[first + i] ^= sequence[i];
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
