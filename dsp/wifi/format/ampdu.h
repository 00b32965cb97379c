/* Aggregates of MAC frames (IEEE 802.11-2020, clause 9.7). */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum {
    AW_DELIMITER_BYTES = 4,
    AW_MAX_HT_MPDU_BYTES = 4095,
    AW_MAX_VHT_MPDU_BYTES = 11454,
    AW_MAX_MPDUS = 1024, /* listed for one frame. A block acknowledgement covers only 64 */
};

typedef struct {
    uint32_t offset; /* within the PSDU */
    uint32_t length; /* FCS included */
    bool fcs_ok;
} aw_mpdu;

typedef struct {
    size_t count;
    bool intact; /* there is an MPDU, every FCS is valid, and no bytes are unaccounted for */
    aw_mpdu items[AW_MAX_MPDUS];
} aw_mpdu_list;

/* Lists the MPDUs of an aggregate, finding its way again after a damaged delimiter. */
void aw_ampdu_split(const uint8_t *psdu, size_t length, aw_mpdu_list *mpdus);

/* Where the next MPDU starts in an aggregate that is `length` bytes long so far. */
size_t aw_ampdu_next_offset(size_t length);

/* Writes the padding and the delimiter for an MPDU that the caller puts at
 * aw_ampdu_next_offset(length). `single` marks the lone MPDU of a VHT frame.
 * Returns the aggregate's new length. */
size_t aw_ampdu_append(uint8_t *psdu, size_t length, size_t mpdu_length, bool single);

/* Fills an aggregate from `length` up to `capacity` bytes with VHT's end-of-frame padding. */
void aw_ampdu_pad(uint8_t *psdu, size_t length, size_t capacity);

/* Makes a delimiter announce `mpdu_length` bytes, unless it does already. */
void aw_ampdu_repair(uint8_t *delimiter_bytes, size_t mpdu_length);
