#include "daemon/intake.h"

#include <string.h>

static bool same_part(aw_settings a, aw_settings b, aw_settings_part part)
{
    return aw_option_groups_equal(aw_settings_group(&a, part), aw_settings_group(&b, part));
}

static bool same_source(aw_settings a, aw_settings b)
{
    return same_part(a, b, AW_SETTINGS_INPUT) && same_part(a, b, AW_SETTINGS_CAPTURE);
}

/* With what the outputs need of it. */
static aw_pipeline_config pipeline_for(const aw_settings *settings)
{
    aw_pipeline_config config = settings->pipeline;
    config.detail_on_all |= settings->content.channel_estimates;
    config.keeps_samples = settings->snapshot_dir != NULL;
    return config;
}

bool aw_intake_serves(aw_settings a, aw_settings b)
{
    const aw_pipeline_config first = pipeline_for(&a), second = pipeline_for(&b);
    return same_source(a, b) && same_part(a, b, AW_SETTINGS_RECEIVER) &&
           first.detail_on_all == second.detail_on_all &&
           first.keeps_samples == second.keeps_samples;
}

/* Makes whichever of the two is missing. */
static bool complete(aw_intake *intake, const aw_settings *settings, aw_error *error)
{
    const aw_pipeline_config config = pipeline_for(settings);
    if (!intake->source)
        intake->source = aw_source_open(&settings->source, error);
    if (intake->source)
        intake->pipeline = aw_pipeline_create(&config, &settings->source, intake->source, error);
    return intake->pipeline != NULL;
}

bool aw_intake_open(aw_intake *intake, const aw_settings *settings, aw_error *error)
{
    *intake = (aw_intake){0};
    if (!complete(intake, settings, error))
        aw_intake_close(intake);
    return intake->pipeline != NULL;
}

void aw_intake_close(aw_intake *intake)
{
    aw_pipeline_destroy(intake->pipeline);
    aw_source_close(intake->source);
    *intake = (aw_intake){0};
}

/* Leaves the old source open if the new one fails, unless they could be the same radio. */
static bool change_source(aw_intake *intake, const aw_settings *wanted, aw_error *error)
{
    if (intake->source && aw_source_describe(intake->source)->live &&
        strncasecmp(wanted->source.spec, "soapy", strlen("soapy")) == 0)
        aw_intake_close(intake);
    aw_intake fresh;
    if (!aw_intake_open(&fresh, wanted, error))
        return false;
    aw_intake_close(intake);
    *intake = fresh;
    return true;
}

aw_replacement aw_intake_replace(aw_intake *intake, const aw_settings *current,
                                 const aw_settings *wanted, aw_error *error)
{
    aw_error unused;
    if (intake->pipeline && aw_pipeline_outcome(intake->pipeline, &unused) != AW_READ_END)
        aw_intake_close(intake);
    aw_pipeline_destroy(intake->pipeline);
    intake->pipeline = NULL;

    if (same_source(*current, *wanted) ? complete(intake, wanted, error)
                                       : change_source(intake, wanted, error))
        return AW_REPLACED;
    if (aw_intake_serves(*current, *wanted) || !complete(intake, current, error))
        return AW_INTAKE_LOST;
    return AW_RESTORED;
}
