#include "radio/soapy/abilities.h"

#include <math.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

#include "radio/soapy/library.h"

/* Drivers work out their rates by division, so 20 MS/s may be listed a hair short. */
static const double listing_tolerance = 1e-9;

static double least_within(SoapySDRRange range, double wanted)
{
    if (range.maximum < wanted * (1 - listing_tolerance))
        return NAN;
    if (wanted <= range.minimum)
        return range.minimum;
    if (range.step > 0) {
        const double steps = (wanted * (1 - listing_tolerance) - range.minimum) / range.step;
        wanted = range.minimum + range.step * ceil(steps);
    }
    return fmin(wanted, range.maximum);
}

aw_offer aw_soapy_offer(const SoapySDRDevice *device, aw_range_query *query, double wanted)
{
    size_t count = 0;
    SoapySDRRange *ranges = query(device, SOAPY_SDR_RX, 0, &count);
    aw_offer offer = {.minimum = NAN, .maximum = NAN, .choice = NAN};
    for (size_t i = 0; ranges && i < count; i++) {
        offer.minimum = fmin(offer.minimum, ranges[i].minimum);
        offer.maximum = fmax(offer.maximum, ranges[i].maximum);
        offer.choice = fmin(offer.choice, least_within(ranges[i], wanted));
    }
    SoapySDR_free(ranges);
    offer.known = offer.maximum > 0;
    offer.choice = offer.known ? fmin(offer.choice, offer.maximum) : wanted;
    return offer;
}

aw_names aw_soapy_names(const SoapySDRDevice *device, aw_name_query *query, const char *wanted)
{
    aw_names names = {0};
    size_t count = 0;
    char **listed = query(device, SOAPY_SDR_RX, 0, &count);
    for (size_t i = 0; listed && i < count; i++) {
        aw_soapy_list_name(&names.all, listed[i]);
        if (strcasecmp(listed[i], wanted) == 0)
            (void)snprintf(names.match, sizeof names.match, "%s", listed[i]);
    }
    if (listed)
        SoapySDRStrings_clear(&listed, count);
    return names;
}

bool aw_soapy_lists_key(SoapySDRArgInfo *settings, size_t count, const char *key)
{
    bool listed = false;
    for (size_t i = 0; settings && i < count; i++)
        listed |= strcmp(settings[i].key, key) == 0;
    if (settings)
        SoapySDRArgInfoList_clear(settings, count);
    return listed;
}

bool aw_soapy_truly(bool answer)
{
    return answer && SoapySDRDevice_lastStatus() == 0;
}
