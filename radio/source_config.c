#include "radio/source_config.h"

double aw_least_rate_hz(const aw_source_config *config)
{
    return 1e6 * config->channel_width_mhz + 2 * fabs(config->offset_hz);
}

aw_frontend_config aw_frontend_for(const aw_source_config *config, double sample_rate_hz)
{
    return (aw_frontend_config){sample_rate_hz, config->offset_hz, config->channel_width_mhz,
                                AW_CPU_AUTO};
}

const char *aw_rate_problem(const aw_source_config *config, double sample_rate_hz)
{
    const aw_frontend_config frontend = aw_frontend_for(config, sample_rate_hz);
    const char *problem = aw_frontend_problem(&frontend);
    if (!problem && aw_frontend_overhang_hz(&frontend) > 0)
        return "at this offset the channel reaches outside the capture";
    return problem;
}
