/* The checks of 802.11. Both take their input, and give their result, first bit lowest. */
#pragma once

#include <stddef.h>
#include <stdint.h>

/* Guards HT-SIG, VHT-SIG-A, VHT-SIG-B and A-MPDU delimiters (IEEE 802.11-2020, 19.3.9.4.4). */
uint8_t aw_crc8(uint64_t field, int width);

/* The frame check sequence (clause 9.2.4.8). */
uint32_t aw_crc32(const uint8_t *bytes, size_t count);

/* The least length from `shortest` to `longest` at which the bytes end in their own FCS, or zero.
 */
size_t aw_crc32_find_end(const uint8_t *bytes, size_t shortest, size_t longest);
