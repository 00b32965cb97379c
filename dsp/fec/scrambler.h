/* The scrambler x⁷ + x⁴ + 1 (IEEE 802.11-2020, clause 17.3.5.5). A seed holds x⁷ in bit 6. */
#pragma once

#include <stddef.h>
#include <stdint.h>

enum { AW_SCRAMBLER_PERIOD = 127 };

void aw_scrambler_sequence(uint8_t sequence[AW_SCRAMBLER_PERIOD], unsigned seed);

/* Scrambles, or descrambles, in place. */
void aw_scramble(uint8_t *bits, size_t count, unsigned seed);

/* The seed that turns seven zeros into these bits. */
unsigned aw_scrambler_seed(const uint8_t *bits);
