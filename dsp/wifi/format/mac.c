#include "dsp/wifi/format/mac.h"

#include <endian.h>
#include <string.h>

#include "dsp/fec/crc.h"

enum { MANAGEMENT, CONTROL, DATA, EXTENSION };
enum { RECEIVER_AT = 4, TRANSMITTER_AT = 10, NETWORK_AT = 16, SEQUENCE_AT = 22 };

/* The control subtypes whose second address is their sender's. CTS and ACK have none, a wrapper has
 * something else there, and CF-End has the access point's even when a client sends it. */
static const bool NAMES_SENDER[16] = {[2] = true, true, true, true, [8] = true, true, true, true};

typedef struct {
    int version;
    int type;
    int subtype;
} frame_control;

static frame_control control_of(const uint8_t *mpdu)
{
    return (frame_control){mpdu[0] & 3, mpdu[0] >> 2 & 3, mpdu[0] >> 4};
}

static uint32_t fcs_as_sent(const uint8_t *mpdu, size_t length)
{
    return htole32(aw_crc32(mpdu, length - AW_FCS_BYTES));
}

bool aw_mac_fcs_ok(const uint8_t *mpdu, size_t length)
{
    /* Four zeros are the FCS of nothing, and a decoder that is fed silence writes zeros. */
    if (length <= AW_FCS_BYTES)
        return false;
    const uint32_t fcs = fcs_as_sent(mpdu, length);
    return memcmp(&fcs, mpdu + length - AW_FCS_BYTES, AW_FCS_BYTES) == 0;
}

void aw_mac_set_fcs(uint8_t *mpdu, size_t length)
{
    const uint32_t fcs = fcs_as_sent(mpdu, length);
    memcpy(mpdu + length - AW_FCS_BYTES, &fcs, AW_FCS_BYTES);
}

bool aw_mac_transmitter(const uint8_t *mpdu, size_t length, aw_address *transmitter)
{
    if (length < TRANSMITTER_AT + AW_ADDRESS_BYTES + AW_FCS_BYTES)
        return false;
    const frame_control control = control_of(mpdu);
    const bool anonymous = control.type == CONTROL && !NAMES_SENDER[control.subtype];
    if (control.version != 0 || control.type == EXTENSION || anonymous)
        return false;
    memcpy(transmitter->bytes, mpdu + TRANSMITTER_AT, AW_ADDRESS_BYTES);
    /* A control frame sets the group bit to say that its scrambler signals the width. */
    if (control.type == CONTROL)
        transmitter->bytes[0] &= 0xFE;
    return true;
}

const char *aw_mac_kind(const uint8_t *mpdu, size_t length)
{
    static const char *const types[] = {"management", "control", "data", "extension"};
    static const char *const subtypes[4][16] = {
        [MANAGEMENT] = {"assoc-request", "assoc-response", "reassoc-request", "reassoc-response",
                        "probe-request", "probe-response", "timing", [8] = "beacon", "atim",
                        "disassoc", "auth", "deauth", "action", "action-no-ack"},
        [CONTROL] = {[2] = "trigger",
                     [4] = "report-poll",
                     "ndp-announce",
                     [7] = "wrapper",
                     "block-ack-request",
                     "block-ack",
                     "ps-poll",
                     "rts",
                     "cts",
                     "ack",
                     "cf-end"},
        [DATA] = {[4] = "null", [8] = "qos-data", [12] = "qos-null"},
    };
    if (length == 0 || control_of(mpdu).version != 0)
        return "unknown";
    const frame_control control = control_of(mpdu);
    const char *name = subtypes[control.type][control.subtype];
    return name ? name : types[control.type];
}

void aw_mac_make_data_frame(uint8_t *mpdu, size_t length, const aw_address *transmitter,
                            unsigned sequence)
{
    memset(mpdu, 0, RECEIVER_AT);
    mpdu[0] = DATA << 2;
    memset(mpdu + RECEIVER_AT, 0xFF, AW_ADDRESS_BYTES);
    memcpy(mpdu + TRANSMITTER_AT, transmitter->bytes, AW_ADDRESS_BYTES);
    memcpy(mpdu + NETWORK_AT, transmitter->bytes, AW_ADDRESS_BYTES);
    mpdu[SEQUENCE_AT] = (uint8_t)(sequence << 4);
    mpdu[SEQUENCE_AT + 1] = (uint8_t)(sequence >> 4);
    aw_mac_set_fcs(mpdu, length);
}

void aw_mac_make_beacon(uint8_t *mpdu, size_t length, const char *ssid)
{
    enum { BEACON = 8, INTERVAL_AT = 32, ELEMENTS_AT = 36, VENDOR_ELEMENT = 221, LEAST_FILLER = 8 };
    const size_t ssid_length = strnlen(ssid, 32);
    size_t at = ELEMENTS_AT + 2 + ssid_length;
    if (length < at + LEAST_FILLER + AW_FCS_BYTES)
        return;
    mpdu[0] = BEACON << 4 | MANAGEMENT << 2;
    /* Every 100 time units, from an access point; then the SSID's element. */
    memcpy(mpdu + INTERVAL_AT, (uint8_t[]){100, 0, 1, 0, 0, (uint8_t)ssid_length}, 6);
    memcpy(mpdu + ELEMENTS_AT + 2, ssid, ssid_length);
    for (; at < length - AW_FCS_BYTES; at += 2 + (size_t)mpdu[at + 1]) {
        const size_t left = length - AW_FCS_BYTES - at - 2;
        mpdu[at] = VENDOR_ELEMENT;
        mpdu[at + 1] = (uint8_t)(left <= UINT8_MAX ? left : UINT8_MAX - LEAST_FILLER);
    }
    aw_mac_set_fcs(mpdu, length);
}

bool aw_mac_is_beacon(const uint8_t *mpdu, size_t length)
{
    return strcmp(aw_mac_kind(mpdu, length), "beacon") == 0;
}
