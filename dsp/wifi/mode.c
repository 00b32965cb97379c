#include "dsp/wifi/mode.h"

#include "dsp/wifi/numerology.h"

typedef struct {
    int bits_per_tone;
    aw_code_rate rate;
} scheme;

static const scheme LEGACY_SCHEMES[] = {
    {1, AW_RATE_1_2}, {1, AW_RATE_3_4}, {2, AW_RATE_1_2}, {2, AW_RATE_3_4},
    {4, AW_RATE_1_2}, {4, AW_RATE_3_4}, {6, AW_RATE_2_3}, {6, AW_RATE_3_4},
};

static const scheme HIGH_THROUGHPUT_SCHEMES[AW_MCS_COUNT] = {
    {1, AW_RATE_1_2}, {2, AW_RATE_1_2}, {2, AW_RATE_3_4}, {4, AW_RATE_1_2}, {4, AW_RATE_3_4},
    {6, AW_RATE_2_3}, {6, AW_RATE_3_4}, {6, AW_RATE_5_6}, {8, AW_RATE_3_4}, {8, AW_RATE_5_6},
};

const char *aw_format_name(aw_format format)
{
    static const char *const names[] = {"legacy", "ht", "vht"};
    return names[format];
}

const char *aw_coding_name(aw_coding coding)
{
    return coding == AW_CODING_LDPC ? "ldpc" : "bcc";
}

bool aw_width_is_valid(int width_mhz)
{
    for (int valid = 5; valid <= 160; valid *= 2)
        if (width_mhz == valid)
            return true;
    return false;
}

static const char *legacy_problem(const aw_mode *mode)
{
    if (mode->mcs < 0 || mode->mcs > 7)
        return "legacy frames have eight rates, numbered 0 to 7";
    if (mode->coding != AW_CODING_BCC || mode->short_gi || mode->stbc || mode->aggregated)
        return "legacy frames have no LDPC, short guard interval, STBC or aggregation";
    return NULL;
}

static const char *ht_problem(const aw_mode *mode)
{
    if (mode->width_mhz != 20 && mode->width_mhz != 40)
        return "HT frames are 20 or 40 MHz wide";
    if (mode->mcs < 0 || mode->mcs > 7)
        return "one HT stream has MCS 0 to 7";
    return NULL;
}

static const char *vht_problem(const aw_mode *mode)
{
    if (mode->width_mhz < 20)
        return "VHT frames are 20, 40, 80 or 160 MHz wide";
    if (mode->mcs < 0 || mode->mcs >= AW_MCS_COUNT)
        return "VHT has MCS 0 to 9";
    if (mode->mcs == 9 && mode->width_mhz == 20)
        return "the standard has no MCS 9 for one VHT stream at 20 MHz";
    if (!mode->aggregated)
        return "VHT frames are always aggregated";
    return NULL;
}

const char *aw_mode_problem(const aw_mode *mode)
{
    if (!aw_width_is_valid(mode->width_mhz))
        return "the width is not 5, 10, 20, 40, 80 or 160 MHz";
    if (mode->format == AW_FORMAT_LEGACY)
        return legacy_problem(mode);
    return mode->format == AW_FORMAT_HT ? ht_problem(mode) : vht_problem(mode);
}

aw_numerology aw_numerology_of(const aw_mode *mode)
{
    static const int data_tones_by_lanes[] = {[1] = 52, [2] = 108, [4] = 234, [8] = 468};
    const bool legacy = mode->format == AW_FORMAT_LEGACY;
    const scheme chosen = (legacy ? LEGACY_SCHEMES : HIGH_THROUGHPUT_SCHEMES)[mode->mcs];
    aw_numerology numbers = {
        .lanes = aw_lanes_of(mode->width_mhz),
        .bits_per_tone = chosen.bits_per_tone,
        .rate = chosen.rate,
        .guard = mode->short_gi ? AW_SHORT_GUARD : AW_LONG_GUARD,
    };
    numbers.data_tones = legacy ? AW_LEGACY_DATA_TONES : data_tones_by_lanes[numbers.lanes];
    numbers.coded_bits = numbers.data_tones * numbers.bits_per_tone;
    numbers.data_bits = aw_information_bits(numbers.rate, numbers.coded_bits);
    /* One convolutional encoder goes up to 600 Mb/s, which is 2160 bits in a short symbol. */
    numbers.encoders = mode->coding == AW_CODING_BCC ? aw_steps(numbers.data_bits, 2160) : 1;
    return numbers;
}

double aw_mode_rate_mbps(const aw_mode *mode)
{
    const aw_numerology numbers = aw_numerology_of(mode);
    return (double)(numbers.data_bits * aw_min(mode->width_mhz, 20)) /
           (AW_LANE_FFT + numbers.guard);
}

int aw_mode_bits_per_tone(const aw_mode *mode)
{
    return aw_numerology_of(mode).bits_per_tone;
}
