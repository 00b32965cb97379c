#include "dsp/wifi/format/signal.h"

#include "dsp/complex.h"
#include "dsp/fec/convolutional.h"
#include "dsp/fec/crc.h"

typedef struct {
    int first;
    int width;
} field;

static const struct {
    field rate, reserved, length, parity;
} L_SIG = {{0, 4}, {4, 1}, {5, 12}, {17, 1}};

static const struct {
    field mcs, wide, length, smoothing, not_sounding, reserved, aggregated, stbc, ldpc, short_gi,
        extension_streams;
} HT_SIG = {{0, 7},  {7, 1},  {8, 16}, {24, 1}, {25, 1}, {26, 1},
            {27, 1}, {28, 2}, {30, 1}, {31, 1}, {32, 2}};

static const struct {
    field width, stbc, group, streams, partial_aid, short_gi, overhang, ldpc, extra_symbol, mcs;
} SIG_A = {{0, 2}, {3, 1}, {4, 6}, {10, 3}, {13, 9}, {24, 1}, {25, 1}, {26, 1}, {27, 1}, {28, 4}};

static const uint64_t SIG_A_RESERVED = 1ULL << 2 | 1ULL << 23 | 1ULL << 33;
static const field CRC = {34, 8};

static const int RATE_CODES[] = {0xB, 0xF, 0xA, 0xE, 0x9, 0xD, 0x8, 0xC};

enum { GROUP_TO_ACCESS_POINT = 0, GROUP_TO_STATION = 63, HT_DUPLICATE_MCS = 32, HT_LAST_MCS = 76 };

static uint64_t put(field where, int value)
{
    return (uint64_t)value << where.first;
}

static int get(field where, uint64_t bits)
{
    return (int)(bits >> where.first & ((1U << where.width) - 1));
}

static uint64_t with_crc(uint64_t bits)
{
    return bits | put(CRC, aw_crc8(bits, CRC.first));
}

static bool crc_ok(uint64_t bits)
{
    return get(CRC, bits) == aw_crc8(bits, CRC.first);
}

uint64_t aw_l_sig(const aw_header *header)
{
    const int rate = header->mode.format == AW_FORMAT_LEGACY ? header->mode.mcs : 0;
    const uint64_t bits =
        put(L_SIG.rate, RATE_CODES[rate]) | put(L_SIG.length, header->legacy_length);
    return bits | put(L_SIG.parity, __builtin_parityll(bits));
}

bool aw_parse_l_sig(uint64_t bits, int width_mhz, aw_header *header)
{
    *header = (aw_header){.mode.width_mhz = width_mhz, .legacy_length = get(L_SIG.length, bits)};
    while (header->mode.mcs < 7 && RATE_CODES[header->mode.mcs] != get(L_SIG.rate, bits))
        header->mode.mcs++;
    return header->legacy_length > 0 && aw_l_sig(header) == bits;
}

uint64_t aw_ht_sig(const aw_header *header)
{
    const aw_mode *mode = &header->mode;
    return with_crc(put(HT_SIG.mcs, mode->mcs) | put(HT_SIG.wide, mode->width_mhz == 40) |
                    put(HT_SIG.length, header->ht_length) | put(HT_SIG.smoothing, 1) |
                    put(HT_SIG.not_sounding, 1) | put(HT_SIG.reserved, 1) |
                    put(HT_SIG.aggregated, mode->aggregated) | put(HT_SIG.stbc, mode->stbc) |
                    put(HT_SIG.ldpc, mode->coding == AW_CODING_LDPC) |
                    put(HT_SIG.short_gi, mode->short_gi));
}

static aw_support ht_support(uint64_t bits)
{
    const int mcs = get(HT_SIG.mcs, bits);
    if (get(HT_SIG.length, bits) == 0)
        return AW_UNSUPPORTED_SOUNDING;
    if (mcs == HT_DUPLICATE_MCS || mcs > HT_LAST_MCS)
        return AW_UNSUPPORTED_MODE;
    if (mcs > 7)
        return AW_UNSUPPORTED_STREAMS;
    return get(HT_SIG.stbc, bits) > 1 ? AW_UNSUPPORTED_MODE : AW_SUPPORTED;
}

bool aw_parse_ht_sig(uint64_t bits, aw_header *header)
{
    static const int extension_ltfs[] = {0, 1, 2, 4};
    if (!crc_ok(bits))
        return false;
    header->support = ht_support(bits);
    header->mode = (aw_mode){
        .format = AW_FORMAT_HT,
        .width_mhz = 20 << get(HT_SIG.wide, bits),
        .mcs = get(HT_SIG.mcs, bits),
        .coding = get(HT_SIG.ldpc, bits) ? AW_CODING_LDPC : AW_CODING_BCC,
        .short_gi = get(HT_SIG.short_gi, bits),
        .stbc = get(HT_SIG.stbc, bits),
        .aggregated = get(HT_SIG.aggregated, bits),
    };
    header->ht_length = get(HT_SIG.length, bits);
    header->extension_ltfs = extension_ltfs[get(HT_SIG.extension_streams, bits)];
    return true;
}

uint64_t aw_vht_sig_a(const aw_header *header, int partial_aid)
{
    const aw_mode *mode = &header->mode;
    return with_crc(SIG_A_RESERVED | put(SIG_A.width, __builtin_ctz(mode->width_mhz / 20)) |
                    put(SIG_A.stbc, mode->stbc) | put(SIG_A.group, GROUP_TO_ACCESS_POINT) |
                    put(SIG_A.streams, mode->stbc) | put(SIG_A.partial_aid, partial_aid) |
                    put(SIG_A.short_gi, mode->short_gi) |
                    put(SIG_A.overhang, header->short_gi_overhang) |
                    put(SIG_A.ldpc, mode->coding == AW_CODING_LDPC) |
                    put(SIG_A.extra_symbol, header->ldpc_extra_symbol) | put(SIG_A.mcs, mode->mcs));
}

static aw_support vht_support(uint64_t bits, int legacy_length)
{
    static const int ltfs[] = {1, 2, 4, 4, 6, 6, 8, 8};
    const int group = get(SIG_A.group, bits);
    const int further_streams = get(SIG_A.streams, bits);
    if (group != GROUP_TO_ACCESS_POINT && group != GROUP_TO_STATION)
        return AW_UNSUPPORTED_MULTI_USER;
    /* L-SIG counts three bytes for each symbol after the first: SIG-A, STF, LTFs and SIG-B. */
    if (legacy_length == 3 * (ltfs[further_streams] + 3))
        return AW_UNSUPPORTED_SOUNDING;
    if (further_streams > get(SIG_A.stbc, bits))
        return AW_UNSUPPORTED_STREAMS;
    return further_streams < get(SIG_A.stbc, bits) ? AW_UNSUPPORTED_MODE : AW_SUPPORTED;
}

bool aw_parse_vht_sig_a(uint64_t bits, aw_header *header)
{
    if (!crc_ok(bits))
        return false;
    header->support = vht_support(bits, header->legacy_length);
    header->mode = (aw_mode){
        .format = AW_FORMAT_VHT,
        .width_mhz = 20 << get(SIG_A.width, bits),
        .mcs = get(SIG_A.mcs, bits),
        .coding = get(SIG_A.ldpc, bits) ? AW_CODING_LDPC : AW_CODING_BCC,
        .short_gi = get(SIG_A.short_gi, bits),
        .stbc = get(SIG_A.stbc, bits),
        .aggregated = true,
    };
    header->short_gi_overhang = get(SIG_A.overhang, bits);
    header->ldpc_extra_symbol = get(SIG_A.extra_symbol, bits);
    return true;
}

int aw_vht_sig_b_bits(int width_mhz)
{
    if (width_mhz == 20)
        return 26;
    return width_mhz == 40 ? 27 : 29;
}

uint64_t aw_vht_sig_b(int width_mhz, int length)
{
    const int reserved_ones = width_mhz == 20 ? 3 : 2;
    const field reserved = {aw_vht_sig_b_bits(width_mhz) - AW_TAIL_BITS - reserved_ones,
                            reserved_ones};
    return (uint64_t)aw_steps(length, 4) | put(reserved, (1 << reserved_ones) - 1);
}

unsigned aw_vht_service(int width_mhz, uint64_t sig_b)
{
    return (unsigned)aw_crc8(sig_b, aw_vht_sig_b_bits(width_mhz) - AW_TAIL_BITS) << 8;
}
