/* The options that describe a simulated transmitter's chains. */
#pragma once

#include "daemon/options/options.h"
#include "dsp/sim/conditions.h"

/* As typed. NaN, NULL and 0 mean not given. */
typedef struct {
    int count;
    const char *gains;
    const char *drives;
    const char *shifts;
    double window_ns;
    double droop_db;
    double gain_step_db;
} aw_chain_options;

aw_chain_options aw_chain_options_default(void);

aw_option_group aw_chain_group(aw_chain_options *options);

/* Takes conditions that have their amplifier. */
bool aw_chain_resolve(const aw_chain_options *options, aw_conditions *conditions, aw_error *error);
