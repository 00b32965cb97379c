#include "daemon/advice/gain.h"

/* Rounding adds a sixth of a step squared, which costs about 1 dB once the noise is down to one
 * step. A recording with no quiet moments shows no noise, so there the frames' own height tells. */
static bool is_coarse(const aw_levels *levels, uint64_t frames)
{
    const double peak_over_step_db = levels->peak_dbfs - levels->step_dbfs;
    const bool noise_is_rounded_away = !(levels->noise_dbfs > levels->step_dbfs);
    return (noise_is_rounded_away && peak_over_step_db < 24) ||
           (frames > 0 && peak_over_step_db < 17);
}

aw_gain_advice aw_advise_gain(const aw_levels *levels, const aw_counters *counters)
{
    const uint64_t frames = counters->frames.decoded + counters->frames.failed;
    /* Where frames decode, they tell more than glances at the capture do. */
    if (10 * counters->frames.clipped > frames ||
        (counters->frames.decoded == 0 && levels->clipped > 1e-3))
        return (aw_gain_advice){"lower", "the receiver is clipping, which loses frames and looks "
                                         "like amplifier distortion; lower the gain"};
    if (is_coarse(levels, frames))
        return (aw_gain_advice){"raise", "the signal is only a few of the converter's steps high; "
                                         "raise the gain"};
    return (aw_gain_advice){0};
}
