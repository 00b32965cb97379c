#include "ipc/pcap/radiotap.h"

#include <string.h>

#include "dsp/wifi/format/numerology.h"
#include "ipc/record/packet_record.h"

/* The fields' numbers, which are also their order. */
enum {
    TSFT = 0,
    FLAGS = 1,
    RATE = 2,
    CHANNEL = 3,
    SIGNAL = 5,
    NOISE = 6,
    MCS = 19,
    AMPDU = 20,
    VHT = 21,
    VENDOR = 30,
    MORE_FIELDS = 31,
};

enum { LENGTH_AT = 2, PRESENT_AT = 4, VENDOR_PRESENT_AT = 8, FIELDS_AT = 12 };

/* A locally administered prefix, then "AW"; and our first kind of data. */
static const uint8_t vendor[] = {0x02, 'A', 'W', 0};

typedef struct {
    uint8_t *bytes;
    size_t length;
    uint32_t present;
} header;

static void store(uint8_t *at, uint64_t value, size_t size)
{
    for (size_t i = 0; i < size; i++)
        at[i] = (uint8_t)(value >> 8 * i);
}

static void put(header *out, uint64_t value, size_t size)
{
    store(out->bytes + out->length, value, size);
    out->length += size;
}

static void begin_field(header *out, int field, size_t alignment)
{
    out->present |= 1U << field;
    put(out, 0, -out->length % alignment);
}

static void put_channel(header *out, double frequency_hz, int width_mhz)
{
    enum { OFDM = 0x40, BAND_2_GHZ = 0x80, BAND_5_GHZ = 0x100, HALF = 0x4000, QUARTER = 0x8000 };
    const double mhz = rint(frequency_hz / 1e6);
    if (!(mhz >= 1 && mhz <= UINT16_MAX))
        return;
    const int band = (mhz >= 2300 && mhz < 3000) * BAND_2_GHZ + (mhz >= 4900) * BAND_5_GHZ;
    begin_field(out, CHANNEL, 2);
    put(out, (uint64_t)mhz, 2);
    put(out, OFDM | band | (width_mhz == 10) * HALF | (width_mhz == 5) * QUARTER, 2);
}

/* Radiotap's levels are in dBm. An SDR is not calibrated, so its full scale stands for 0 dBm. */
static void put_level(header *out, int field, float dbfs)
{
    if (!isfinite(dbfs))
        return;
    begin_field(out, field, 1);
    put(out, (uint64_t)lrintf(aw_clamp(dbfs, INT8_MAX)), 1);
}

static void put_ht(header *out, const aw_mode *mode)
{
    enum { KNOWN_WIDTH_MCS_GUARD_FORMAT_CODING_STBC = 0x3F };
    begin_field(out, MCS, 1);
    put(out, KNOWN_WIDTH_MCS_GUARD_FORMAT_CODING_STBC, 1);
    put(out,
        (mode->width_mhz == 40) | mode->short_gi << 2 | (mode->coding == AW_CODING_LDPC) << 4 |
            mode->stbc << 5,
        1);
    put(out, mode->mcs, 1);
}

static void put_ampdu(header *out, uint64_t reference, bool last)
{
    enum { LAST_IS_KNOWN = 0x04, LAST = 0x08 };
    begin_field(out, AMPDU, 4);
    put(out, reference, 4);
    put(out, LAST_IS_KNOWN | last * LAST, 2);
    put(out, 0, 2);
}

static void put_vht(header *out, const aw_mode *mode)
{
    enum { KNOWN_STBC_GUARD_WIDTH = 0x45, ONE_STREAM = 1 };
    static const uint8_t widths[] = {[20 / 20] = 0, [40 / 20] = 1, [80 / 20] = 4, [160 / 20] = 11};
    begin_field(out, VHT, 2);
    put(out, KNOWN_STBC_GUARD_WIDTH, 2);
    put(out, mode->stbc | mode->short_gi << 2, 1);
    put(out, widths[mode->width_mhz / 20], 1);
    put(out, mode->mcs << 4 | ONE_STREAM, 4);
    put(out, mode->coding == AW_CODING_LDPC, 4); /* and no group or partial AID */
}

/* As text, so that it can be read in any tool's view of the bytes. */
static void put_note(header *out, aw_captured *captured, const aw_frame_report *frame,
                     const aw_origin *origin)
{
    begin_field(out, VENDOR, 2);
    memcpy(out->bytes + out->length, vendor, sizeof vendor);
    out->length += sizeof vendor;
    const size_t note_at = out->length + 2;
    aw_json json = {.text = (char *)out->bytes + note_at,
                    .capacity = AW_MAX_RADIOTAP_BYTES - note_at};
    aw_packet_note(&json, frame, origin);
    captured->note_at = (uint32_t)note_at;
    captured->note_length = json.overflowed ? 0 : (uint32_t)json.length;
    put(out, captured->note_length, 2);
    out->length += captured->note_length;
}

size_t aw_captured_size(aw_piece piece)
{
    return sizeof(aw_captured) + AW_MAX_RADIOTAP_BYTES + piece.disclosed;
}

void aw_capture_piece(aw_captured *out, const aw_frame_report *frame, const aw_origin *origin,
                      size_t index)
{
    enum { HAS_FCS = 0x10, BAD_FCS = 0x40 };
    const aw_mode *mode = &frame->packet->mode;
    const aw_signal_figures *signal = &frame->packet->signal;
    const aw_piece piece = aw_piece_at(frame, index);

    header fields = {.bytes = out->bytes, .length = FIELDS_AT, .present = 1U << MORE_FIELDS};
    begin_field(&fields, TSFT, 8);
    put(&fields, (uint64_t)(frame->time_ns / 1000), 8);
    begin_field(&fields, FLAGS, 1);
    put(&fields, HAS_FCS | !piece.fcs_ok * BAD_FCS, 1);
    if (mode->format == AW_FORMAT_LEGACY) {
        begin_field(&fields, RATE, 1);
        put(&fields, (uint64_t)(2 * aw_mode_rate_mbps(mode)), 1);
    }
    put_channel(&fields, frame->frequency_hz, mode->width_mhz);
    put_level(&fields, SIGNAL, signal->power_dbfs);
    put_level(&fields, NOISE, signal->power_dbfs - signal->snr_db);
    if (mode->format == AW_FORMAT_HT)
        put_ht(&fields, mode);
    if (mode->aggregated)
        put_ampdu(&fields, origin->sequence, index + 1 == aw_piece_count(frame));
    if (mode->format == AW_FORMAT_VHT)
        put_vht(&fields, mode);
    put_note(&fields, out, frame, origin);

    store(out->bytes, 0, LENGTH_AT); /* the version */
    store(out->bytes + LENGTH_AT, fields.length, 2);
    store(out->bytes + PRESENT_AT, fields.present, 4);
    store(out->bytes + VENDOR_PRESENT_AT, 0, 4);
    memcpy(out->bytes + fields.length, piece.bytes, piece.disclosed);
    out->time_ns = frame->time_ns;
    out->length = (uint32_t)(fields.length + piece.length);
    out->captured = (uint32_t)(fields.length + piece.disclosed);
}
