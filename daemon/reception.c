#include "daemon/reception.h"

#include <string.h>

static bool same_part(aw_settings a, aw_settings b, aw_settings_part part)
{
    return aw_option_groups_equal(aw_settings_group(&a, part), aw_settings_group(&b, part));
}

static bool same_source(aw_settings a, aw_settings b)
{
    return same_part(a, b, AW_SETTINGS_INPUT) && same_part(a, b, AW_SETTINGS_CAPTURE);
}

bool aw_reception_serves(aw_settings a, aw_settings b)
{
    return same_source(a, b) && same_part(a, b, AW_SETTINGS_RECEIVER);
}

/* Makes whichever of the two is missing. */
static bool complete(aw_reception *reception, const aw_settings *settings, aw_error *error)
{
    if (!reception->source)
        reception->source = aw_source_open(&settings->source, error);
    if (reception->source)
        reception->pipeline =
            aw_pipeline_create(&settings->pipeline, &settings->source, reception->source, error);
    return reception->pipeline != NULL;
}

bool aw_reception_open(aw_reception *reception, const aw_settings *settings, aw_error *error)
{
    *reception = (aw_reception){0};
    if (!complete(reception, settings, error))
        aw_reception_close(reception);
    return reception->pipeline != NULL;
}

void aw_reception_close(aw_reception *reception)
{
    aw_pipeline_destroy(reception->pipeline);
    aw_source_close(reception->source);
    *reception = (aw_reception){0};
}

/* Leaves the old source open if the new one fails, unless they could be the same radio. */
static bool change_source(aw_reception *reception, const aw_settings *wanted, aw_error *error)
{
    if (reception->source && aw_source_describe(reception->source)->live &&
        strncasecmp(wanted->source.spec, "soapy", strlen("soapy")) == 0)
        aw_reception_close(reception);
    aw_reception fresh;
    if (!aw_reception_open(&fresh, wanted, error))
        return false;
    aw_reception_close(reception);
    *reception = fresh;
    return true;
}

aw_replacement aw_reception_replace(aw_reception *reception, const aw_settings *current,
                                    const aw_settings *wanted, aw_error *error)
{
    aw_error unused;
    if (reception->pipeline && aw_pipeline_outcome(reception->pipeline, &unused) != AW_READ_END)
        aw_reception_close(reception);
    aw_pipeline_destroy(reception->pipeline);
    reception->pipeline = NULL;

    if (same_source(*current, *wanted) ? complete(reception, wanted, error)
                                       : change_source(reception, wanted, error))
        return AW_REPLACED;
    if (aw_reception_serves(*current, *wanted) || !complete(reception, current, error))
        return AW_RECEPTION_LOST;
    return AW_RESTORED;
}
