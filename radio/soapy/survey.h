/* Which radios are attached, and what each can do. */
#pragma once

#include "radio/soapy/abilities.h"

/* The text comes from drivers and the network, and is valid only during the visit. */
typedef struct {
    const char *input; /* the value of --input that names this radio */
    const char *label;
    const char *driver;
    const char *problem; /* why it could not be opened, or NULL. If set, the rest is unknown */
    const char *remedy;  /* for that problem */
    aw_offer sample_rate_hz;
    aw_offer frequency_hz;
    aw_offer gain_db;
    const char *antennas;
    const char *gain_stages;
} aw_radio_summary;

typedef void aw_radio_visitor(void *context, const aw_radio_summary *radio);

/* Opens each radio that matches "KEY=VALUE,…", or each of all for NULL. Returns false, with the
 * likely reason, if there is none. */
bool aw_survey_radios(const char *filter, aw_radio_visitor *visit, void *context, aw_error *error);
