#include "dsp/wifi/format/mode.h"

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
