/* Sets a radio as configured. Setters that a driver lacks succeed silently, so what matters is
 * read back. */
#pragma once

#include <SoapySDR/Device.h>

#include "radio/channel.h"
#include "radio/notices.h"
#include "radio/source.h"

typedef struct {
    SoapySDRDevice *device;
    const aw_source_config *config;
    aw_notices *notices;
    aw_error *error;
    /* Results. */
    double sample_rate_hz;
    double uncorrected_ppm; /* what the driver cannot correct, and tuning has to */
    bool refused; /* the failure is the configuration's, so that trying again would not help */
} aw_setup;

/* Sets everything. Checks that the radio reaches all of the channels, and tunes to the first. */
bool aw_setup_apply(aw_setup *setup, const aw_channel_list *channels);

/* Puts the centre of a channel at the configured offset. */
bool aw_setup_tune(aw_setup *setup, double frequency_hz);

/* Fails with the driver's own account of the call just made. `action` is like "set the gain". */
bool aw_setup_blame_driver(const aw_setup *setup, const char *action);
