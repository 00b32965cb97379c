/* The bits of the signal fields, first bit lowest, tails included
 * (IEEE 802.11-2020, 17.3.4, 19.3.9.4.3, 21.3.8.3.3 and 21.3.8.3.6). */
#pragma once

#include <stdint.h>

#include "dsp/wifi/format/header.h"

enum { AW_L_SIG_BITS = 24, AW_HT_SIG_BITS = 48 /* as has VHT-SIG-A */ };

uint64_t aw_l_sig(const aw_header *header);
uint64_t aw_ht_sig(const aw_header *header);
uint64_t aw_vht_sig_a(const aw_header *header, int partial_aid);

/* Starts a header as a legacy frame of this width. Returns false if the bits are no L-SIG. */
bool aw_parse_l_sig(uint64_t bits, int width_mhz, aw_header *header);

/* These complete a header that has its L-SIG, or return false if their CRC fails. */
bool aw_parse_ht_sig(uint64_t bits, aw_header *header);
bool aw_parse_vht_sig_a(uint64_t bits, aw_header *header);

/* VHT-SIG-B before it is repeated across the width: this many bits, tail included. */
int aw_vht_sig_b_bits(int width_mhz);
uint64_t aw_vht_sig_b(int width_mhz, int length);

/* The SERVICE field of a VHT frame, which carries SIG-B's CRC. */
unsigned aw_vht_service(int width_mhz, uint64_t sig_b);
