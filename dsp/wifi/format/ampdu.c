#include "dsp/wifi/format/ampdu.h"

#include <string.h>

#include "dsp/fec/crc.h"
#include "dsp/wifi/format/mac.h"

enum { SIGNATURE = 0x4E };

/* A frame could be all false delimiters, each claiming thousands of bytes. */
enum { MAX_CHECKED_PER_BYTE = 4 };

typedef struct {
    bool valid;
    size_t length;
} delimiter;

static delimiter read_delimiter(const uint8_t *bytes)
{
    const unsigned word = bytes[0] | (unsigned)bytes[1] << 8;
    return (delimiter){
        .valid = bytes[3] == SIGNATURE && bytes[2] == aw_crc8(word, 16),
        .length = word >> 4 | (word >> 2 & 3) << 12,
    };
}

static void write_delimiter(uint8_t *bytes, size_t length, bool end_of_frame)
{
    const unsigned word = (length << 4 & 0xFFF0) | (length >> 12 & 3) << 2 | end_of_frame;
    bytes[0] = (uint8_t)word;
    bytes[1] = (uint8_t)(word >> 8);
    bytes[2] = aw_crc8(word, 16);
    bytes[3] = SIGNATURE;
}

static size_t aligned(size_t length)
{
    return (length + AW_DELIMITER_BYTES - 1) / AW_DELIMITER_BYTES * AW_DELIMITER_BYTES;
}

typedef struct {
    const uint8_t *psdu;
    aw_mpdu_list *mpdus;
    size_t explained; /* every byte before this is in a listed MPDU, padding, or given up */
    size_t budget;    /* bytes that may still be checked */
} splitter;

static bool fcs_ok(splitter *split, size_t offset, size_t length)
{
    if (length > split->budget)
        return false;
    split->budget -= length;
    return aw_mac_fcs_ok(split->psdu + offset, length);
}

static void list(splitter *split, size_t offset, size_t length, bool valid)
{
    aw_mpdu_list *mpdus = split->mpdus;
    mpdus->intact = mpdus->intact && valid && mpdus->count < AW_MAX_MPDUS;
    if (mpdus->count < AW_MAX_MPDUS)
        mpdus->items[mpdus->count++] = (aw_mpdu){(uint32_t)offset, (uint32_t)length, valid};
    split->explained = aligned(offset + length);
}

/* Bytes that no delimiter claims may be MPDUs behind damaged delimiters. Their FCS can tell.
 * Anything shorter is at most a damaged piece of padding. */
static void salvage(splitter *split, size_t end)
{
    while (split->explained + AW_DELIMITER_BYTES + AW_MIN_MPDU_BYTES <= end) {
        const size_t offset = split->explained + AW_DELIMITER_BYTES;
        const size_t longest =
            end - offset < AW_MAX_VHT_MPDU_BYTES ? end - offset : AW_MAX_VHT_MPDU_BYTES;
        const size_t length = aw_crc32_find_end(split->psdu + offset, AW_MIN_MPDU_BYTES, longest);
        if (length == 0) {
            split->mpdus->intact = false;
            return;
        }
        list(split, offset, length, true);
    }
}

/* Takes the delimiter at `at` and returns where to look for the next. */
static size_t take(splitter *split, size_t at, size_t length)
{
    const size_t offset = at + AW_DELIMITER_BYTES;
    const bool valid = fcs_ok(split, offset, length);
    if (at < split->explained) { /* inside a failed MPDU, where only an FCS is believed */
        if (!valid)
            return offset;
        aw_mpdu *last = &split->mpdus->items[split->mpdus->count - 1];
        if (!last->fcs_ok && last->offset + last->length > at)
            split->mpdus->count--; /* its delimiter was a chance pattern */
    }
    salvage(split, at);
    if (length > 0)
        list(split, offset, length, valid);
    else
        split->explained = offset;
    return valid ? split->explained : offset;
}

void aw_ampdu_split(const uint8_t *psdu, size_t length, aw_mpdu_list *mpdus)
{
    splitter split = {psdu, mpdus, 0, MAX_CHECKED_PER_BYTE * (length + AW_MAX_VHT_MPDU_BYTES)};
    mpdus->count = 0;
    mpdus->intact = true;
    for (size_t at = 0; at + AW_DELIMITER_BYTES <= length;) {
        const delimiter found = read_delimiter(psdu + at);
        if (!found.valid || found.length > length - at - AW_DELIMITER_BYTES) {
            at += AW_DELIMITER_BYTES;
            continue;
        }
        at = take(&split, at, found.length);
    }
    salvage(&split, length);
    mpdus->intact = mpdus->intact && mpdus->count > 0;
}

size_t aw_ampdu_next_offset(size_t length)
{
    return aligned(length) + AW_DELIMITER_BYTES;
}

size_t aw_ampdu_append(uint8_t *psdu, size_t length, size_t mpdu_length, bool single)
{
    memset(psdu + length, 0, aligned(length) - length);
    write_delimiter(psdu + aligned(length), mpdu_length, single);
    return aw_ampdu_next_offset(length) + mpdu_length;
}

void aw_ampdu_pad(uint8_t *psdu, size_t length, size_t capacity)
{
    memset(psdu + length, 0, capacity - length);
    for (size_t at = aligned(length); at + AW_DELIMITER_BYTES <= capacity; at += AW_DELIMITER_BYTES)
        write_delimiter(psdu + at, 0, true);
}

void aw_ampdu_repair(uint8_t *delimiter_bytes, size_t mpdu_length)
{
    const delimiter found = read_delimiter(delimiter_bytes);
    if (!found.valid || found.length != mpdu_length)
        write_delimiter(delimiter_bytes, mpdu_length, false);
}
