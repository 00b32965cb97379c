/* The parts of a MAC frame that a PHY needs (IEEE 802.11-2020, clause 9.2). */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

enum {
    AW_FCS_BYTES = 4,
    AW_ADDRESS_BYTES = 6,
    AW_MIN_MPDU_BYTES = 14,      /* an ACK */
    AW_MIN_DATA_MPDU_BYTES = 28, /* a data frame with no body */
};

typedef struct {
    uint8_t bytes[AW_ADDRESS_BYTES];
} aw_address;

static inline bool aw_address_equals(const aw_address *a, const aw_address *b)
{
    return memcmp(a, b, sizeof *a) == 0;
}

/* Whether the last four of `length` bytes are the FCS of those before them. */
bool aw_mac_fcs_ok(const uint8_t *mpdu, size_t length);

/* Overwrites the last four of `length` bytes with the FCS of those before them. */
void aw_mac_set_fcs(uint8_t *mpdu, size_t length);

/* Reads the sender's address. Returns false for frames that name none, such as ACK and CTS. */
bool aw_mac_transmitter(const uint8_t *mpdu, size_t length, aw_address *transmitter);

/* The frame's type and subtype in a word, such as "beacon", "ack" or "qos-data". */
const char *aw_mac_kind(const uint8_t *mpdu, size_t length);

bool aw_mac_is_beacon(const uint8_t *mpdu, size_t length);

/* Turns `length` bytes, at least AW_MIN_DATA_MPDU_BYTES, into a broadcast data frame by writing a
 * header and an FCS over their ends. The bytes between are its body. */
void aw_mac_make_data_frame(uint8_t *mpdu, size_t length, const aw_address *transmitter,
                            unsigned sequence);

/* Turns such a data frame into a beacon for this network, if it has room. The rest of its body
 * becomes vendors' elements. */
void aw_mac_make_beacon(uint8_t *mpdu, size_t length, const char *ssid);
