/* A radio that is being set, and what the files that set one thing each have in common. */
#pragma once

#include <SoapySDR/Device.h>

#include "radio/channel.h"
#include "radio/notices.h"
#include "radio/source_config.h"

typedef struct {
    SoapySDRDevice *device;
    const aw_source_config *config;
    aw_notices *notices;
    aw_error *error;
    /* Results. */
    double sample_rate_hz;
    double uncorrected_ppm; /* what the driver cannot correct, and tuning has to */
    double gain_db;         /* overall, or NaN if it was set by stages or not at all */
    bool tells_frequency;
    bool refused; /* the failure is the configuration's, so that trying again would not help */
} aw_setup;

#define AW_RX SOAPY_SDR_RX, 0 /* the direction and the channel */

/* Fails with the driver's own account of the call just made. `action` is like "set the gain". */
bool aw_setup_blame_driver(const aw_setup *setup, const char *action);

/* The same as a warning, for what reception can do without. If the radio is gone, a later call
 * fails too. */
void aw_setup_warn_of_driver(const aw_setup *setup, const char *action);

/* The line to write a fault of the configuration to. */
aw_error *aw_setup_refusal(aw_setup *setup);

/* Calls `apply` for each of "KEY=VALUE,…", until one fails. */
bool aw_setup_apply_pairs(aw_setup *setup, const char *text,
                          bool (*apply)(aw_setup *, const char *key, const char *value));
