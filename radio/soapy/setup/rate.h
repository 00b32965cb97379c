/* Finds a sample rate by asking for it and reading it back. A driver's list comes last: a USRP B2xx
 * lists only 16 MS/s until it is asked for more, and a bladeRF lists steps that it does not have.
 */
#pragma once

#include "radio/soapy/abilities.h"
#include "radio/soapy/setup/state.h"

/* Sets the configured rate, or else the lowest that holds the channel. */
bool aw_rate_apply(aw_setup *setup);

/* The rates that a radio lists, raised to the highest that it proves to take. Changes its rate. */
aw_offer aw_rate_explore(SoapySDRDevice *device);
