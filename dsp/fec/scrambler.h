/* The scrambler x⁷ + x⁴ + 1 (IEEE 802.11-2020, clause 17.3.5.5). A seed holds x⁷ in bit 6. */
#pragma once

#include <stddef.h>
#include <stdint.h>

enum { AW_SCRAMBLER_PERIOD = 127 };

/* Scrambles, or descrambles, in place: a few bits, one in each byte, or many whole bytes. */
void aw_scramble(uint8_t *bits, size_t count, unsigned seed);
void aw_scramble_bytes(uint8_t *bytes, size_t count, unsigned seed);

/* The seed that goes on where this one has got to after so many bits. */
unsigned aw_scrambler_skip(unsigned seed, size_t bits);

/* The seed that turns seven zeros into these bits. */
unsigned aw_scrambler_seed(const uint8_t *bits);
