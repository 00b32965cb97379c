/* Everything that a simulated frame meets on its way, less the noise. */
#pragma once

#include "dsp/sim/amplifier.h"
#include "dsp/sim/multipath.h"
#include "dsp/wifi/transmit/transmitter.h"

/* Where a short filter gives the amplifier memory. */
typedef enum {
    AW_MEMORY_NONE,
    AW_MEMORY_WIENER,      /* before it */
    AW_MEMORY_HAMMERSTEIN, /* after it */
    AW_MEMORY_COUNT,
} aw_memory;

/* How a chain differs from the amplifier that all are made like. */
typedef struct {
    double gain_db;
    double drive_db; /* back-off lost, at the same output power */
    double shift_ns; /* of the legacy part, from 0 to −800. Used only with `own_shifts` */
} aw_chain_conditions;

/* All zeros is a perfect link that delivers unit mean power. */
typedef struct {
    double iq_gain_db; /* imbalance of the transmitter's modulator */
    double iq_phase_deg;
    aw_amplifier amplifier;
    aw_memory memory;
    int chain_count; /* up to AW_MAX_CHAINS, which share the power. Zero: one for each stream */
    aw_chain_conditions chains[AW_MAX_CHAINS];
    bool own_shifts;     /* in place of the standard's */
    bool own_window;     /* in place of the standard's 100 ns */
    double window_ns;    /* 0 to 200 */
    double droop_db;     /* lost evenly over the frame */
    double gain_step_db; /* gained at once in its middle */
    double settling_hz;  /* an error of the carrier that dies away */
    aw_room room;        /* each chain has paths of its own through it */
    double clock_ppm;    /* within ±1000 */
    double carrier_hz;   /* from the capture's centre: the channel's place plus any error */
    double linewidth_hz; /* phase noise: the 3 dB width of a free-running oscillator */
    double gain_db;
    aw_cf receiver_c3; /* the receiver's own distortion, for a frame that arrives at `gain_db` */
} aw_conditions;

/* NULL if frames of this mode can be sent so, or else a phrase that says why not. */
const char *aw_conditions_problem(const aw_conditions *conditions, const aw_mode *mode);

int aw_conditions_chain_count(const aw_conditions *conditions, const aw_mode *mode);

aw_amplifier aw_conditions_amplifier(const aw_conditions *conditions, int chain);

aw_transmit_chain aw_conditions_chain(const aw_conditions *conditions, const aw_mode *mode,
                                      int chain);

/* What noiseless measurements would give, on average over the room's paths. */
aw_pa_figures aw_conditions_truth(const aw_conditions *conditions, const aw_mode *mode);
