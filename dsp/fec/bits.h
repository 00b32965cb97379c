/* The coding stages keep one bit in each byte. 802.11 sends the lowest bit of a field first. */
#pragma once

#include <stddef.h>
#include <stdint.h>

/* Soft bits are log-likelihood ratios in these units, positive for a one. */
enum { AW_SOFT_UNITS_PER_NAT = 4 };

typedef enum { AW_RATE_1_2, AW_RATE_2_3, AW_RATE_3_4, AW_RATE_5_6, AW_RATE_COUNT } aw_code_rate;

/* Every rate is n / (n + 1). This is n. */
int aw_rate_numerator(aw_code_rate rate);

/* How many of `coded_bits` carry information, rounded down. */
int aw_information_bits(aw_code_rate rate, int coded_bits);

void aw_unpack_bytes(uint8_t *bits, const uint8_t *bytes, size_t byte_count);

void aw_unpack_field(uint8_t *bits, uint64_t field, int width);
uint64_t aw_pack_field(const uint8_t *bits, int width);
