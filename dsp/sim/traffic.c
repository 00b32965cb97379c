#include "dsp/sim/traffic.h"

#include "dsp/wifi/format/ampdu.h"
#include "dsp/wifi/format/layout.h"

static size_t psdu_length(const aw_traffic *traffic)
{
    size_t length = 0;
    for (size_t i = 0; i < traffic->mpdu_count; i++)
        length =
            (traffic->mode.aggregated ? aw_ampdu_next_offset(length) : 0) + traffic->mpdu_length;
    return length;
}

const char *aw_traffic_problem(const aw_traffic *traffic)
{
    const char *problem = aw_mode_problem(&traffic->mode);
    if (problem)
        return problem;
    if (traffic->mpdu_length < AW_MIN_DATA_MPDU_BYTES)
        return "a data frame has at least 28 bytes";
    if (traffic->mpdu_count < 1 || traffic->mpdu_count > AW_MAX_MPDUS)
        return "a frame has from 1 to 1024 MPDUs";
    if (traffic->mpdu_count > 1 && !traffic->mode.aggregated)
        return "only an aggregated HT or VHT frame has several MPDUs";
    if (traffic->mode.format == AW_FORMAT_VHT && traffic->mpdu_length > AW_MAX_VHT_MPDU_BYTES)
        return "a VHT MPDU has at most 11454 bytes";
    const bool short_lengths = traffic->mode.format == AW_FORMAT_LEGACY ||
                               (traffic->mode.format == AW_FORMAT_HT && traffic->mode.aggregated);
    if (short_lengths && traffic->mpdu_length > AW_MAX_HT_MPDU_BYTES)
        return "an MPDU in a legacy frame or an HT aggregate has at most 4095 bytes";
    if (psdu_length(traffic) > aw_mode_max_length(&traffic->mode))
        return "the frame would be longer than the standard allows in this mode";
    return NULL;
}

aw_frame aw_traffic_frame(const aw_traffic *traffic, unsigned sequence, aw_random *random,
                          uint8_t *psdu)
{
    const bool single = traffic->mode.format == AW_FORMAT_VHT && traffic->mpdu_count == 1;
    size_t length = 0;
    for (size_t i = 0; i < traffic->mpdu_count; i++) {
        length = traffic->mode.aggregated
                     ? aw_ampdu_append(psdu, length, traffic->mpdu_length, single)
                     : traffic->mpdu_length;
        uint8_t *mpdu = psdu + length - traffic->mpdu_length;
        aw_random_bytes(random, mpdu, traffic->mpdu_length);
        aw_mac_make_data_frame(mpdu, traffic->mpdu_length, &traffic->transmitter,
                               sequence + (unsigned)i);
    }
    return (aw_frame){.mode = traffic->mode,
                      .psdu = psdu,
                      .length = length,
                      .scrambler_seed = (unsigned)aw_random_between(random, 1, 127)};
}
