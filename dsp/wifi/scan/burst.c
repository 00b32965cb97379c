#include "dsp/wifi/scan/burst.h"

#include "dsp/wifi/format/numerology.h"

size_t aw_max_burst_samples(int channel_width_mhz)
{
    return (size_t)(AW_LONGEST_FRAME + 3 * AW_BURST_MARGIN) * aw_lanes_of(channel_width_mhz);
}
