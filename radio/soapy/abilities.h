/* What a radio says it can do. */
#pragma once

#include <SoapySDR/Device.h>

#include "dsp/error.h"

typedef SoapySDRRange *aw_range_query(const SoapySDRDevice *device, int direction, size_t channel,
                                      size_t *length);
typedef char **aw_name_query(const SoapySDRDevice *device, int direction, size_t channel,
                             size_t *length);

typedef struct {
    bool known;
    double minimum;
    double maximum;
    /* The least value on offer that is not below the one wanted, or else the maximum. If nothing is
     * known, the one wanted. */
    double choice;
} aw_offer;

/* Asks about rates, bandwidths or frequencies. */
aw_offer aw_soapy_offer(const SoapySDRDevice *device, aw_range_query *query, double wanted);

typedef struct {
    aw_error all;   /* as in "LNA, AMP, VGA"; empty if the driver lists none */
    char match[64]; /* the driver's spelling of the name wanted; empty if it has none such */
} aw_names;

/* Asks about antennas, gain stages or sample formats. Letter case does not matter. */
aw_names aw_soapy_names(const SoapySDRDevice *device, aw_name_query *query, const char *wanted);

/* Whether a list of settings has this one. Frees the list, which may be NULL. */
bool aw_soapy_lists_key(SoapySDRArgInfo *settings, size_t count, const char *key);

/* For the answer to a `has…` question, which is true after an exception. */
bool aw_soapy_truly(bool answer);
