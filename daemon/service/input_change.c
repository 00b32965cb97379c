#include "daemon/service/input_change.h"

#include <string.h>

static bool same_part(aw_settings a, aw_settings b, aw_settings_part part)
{
    return aw_option_groups_equal(aw_settings_group(&a, part), aw_settings_group(&b, part));
}

static bool same_source(aw_settings a, aw_settings b)
{
    return same_part(a, b, AW_SETTINGS_INPUT) && same_part(a, b, AW_SETTINGS_CAPTURE);
}

bool aw_input_serves(aw_settings a, aw_settings b)
{
    const aw_pipeline_config first = aw_settings_pipeline(&a), second = aw_settings_pipeline(&b);
    return same_source(a, b) && same_part(a, b, AW_SETTINGS_RECEIVER) &&
           first.detail_on_all == second.detail_on_all &&
           first.keeps_samples == second.keeps_samples;
}

static bool complete(aw_input *input, const aw_settings *settings, aw_error *error)
{
    return aw_input_complete(input, &settings->source, aw_settings_pipeline(settings), error);
}

/* Leaves the old source open if the new one fails, unless they could be the same radio. */
static bool change_source(aw_input *input, const aw_settings *wanted, aw_error *error)
{
    if (input->source && aw_source_describe(input->source)->live &&
        strncasecmp(wanted->source.spec, "soapy", strlen("soapy")) == 0)
        aw_input_close(input);
    aw_input fresh;
    if (!aw_input_open(&fresh, &wanted->source, aw_settings_pipeline(wanted), error))
        return false;
    aw_input_close(input);
    *input = fresh;
    return true;
}

aw_replacement aw_input_replace(aw_input *input, const aw_settings *current,
                                const aw_settings *wanted, aw_error *error)
{
    aw_error unused;
    if (input->pipeline && aw_pipeline_outcome(input->pipeline, &unused) != AW_READ_END)
        aw_input_close(input);
    aw_pipeline_destroy(input->pipeline);
    input->pipeline = NULL;

    if (same_source(*current, *wanted) ? complete(input, wanted, error)
                                       : change_source(input, wanted, error))
        return AW_REPLACED;
    if (aw_input_serves(*current, *wanted) || !complete(input, current, error))
        return AW_INPUT_LOST;
    return AW_RESTORED;
}
