#include "dsp/diagnosis/placement.h"

#include "dsp/wifi/format/numerology.h"

/* In lane widths. At 20 MHz they are 450 kHz, 5 MHz, 150 kHz and 100 kHz. */
static const double FOLLOWED = 0.0225; /* a carrier's error that the receiver surely follows */
static const double RASTER = 0.25;     /* between channels, and between the scanner's looks */
static const double TRANSMITTER_ERROR = 0.0075;
static const double RESOLUTION = 0.005;

static double nearest_multiple(double value, double step)
{
    return rint(value / step) * step + 0.0; /* never minus zero */
}

static double round_offset(const aw_hypothesis *channel, double offset_hz)
{
    const double lane_hz = aw_lane_mhz(channel) * 1e6;
    const double edge_hz = channel->sample_rate_hz / 2;
    const double error_hz = remainder(offset_hz - channel->offset_hz, channel->sample_rate_hz);
    if (fabs(error_hz) < FOLLOWED * lane_hz)
        return channel->offset_hz;
    offset_hz = remainder(offset_hz, channel->sample_rate_hz);
    double round_hz = nearest_multiple(offset_hz, RASTER * lane_hz);
    if (fabs(round_hz - offset_hz) > TRANSMITTER_ERROR * lane_hz)
        round_hz = nearest_multiple(offset_hz, RESOLUTION * lane_hz);
    return fmax(fmin(round_hz, edge_hz), -edge_hz);
}

/* A narrow frame says little about a wide channel, so move that no further than it must go. */
static double nearest_centre(const aw_hypothesis *channel, double lane_hz)
{
    const double width_hz = aw_lane_mhz(channel) * 1e6;
    const double outermost_hz = (aw_lanes_of(channel->width_mhz) - 1) * width_hz / 2;
    const double within_hz = fmax(fmin(lane_hz - channel->offset_hz, outermost_hz), -outermost_hz);
    const double by_raster_hz = lane_hz - nearest_multiple(within_hz, RASTER * width_hz);
    if (round_offset(channel, by_raster_hz) == channel->offset_hz)
        return channel->offset_hz;
    return lane_hz - (nearest_multiple(within_hz + outermost_hz, width_hz) - outermost_hz);
}

int aw_place_channel(const aw_hypothesis *channel, double lane_hz, int frame_mhz,
                     double offsets_hz[AW_MAX_PLACEMENTS])
{
    const int lanes = aw_lanes_of(frame_mhz);
    if (lanes == 1) {
        offsets_hz[0] = round_offset(channel, nearest_centre(channel, lane_hz));
        return 1;
    }
    /* The lane may be any of the channel's. */
    const int count = aw_lanes_of(channel->width_mhz);
    for (int i = 0; i < count; i++)
        offsets_hz[i] = round_offset(channel, lane_hz + (i - (count - 1) / 2.0) * 20e6);
    return count;
}
