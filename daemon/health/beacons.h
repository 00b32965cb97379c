/* What an access point's beacons show of its power and of each chain. Beacons alone are used, since
 * they are always sent at one rate and one power, from every chain, and never beamformed. */
#pragma once

#include "daemon/health/baseline.h"
#include "daemon/health/level.h"

typedef struct {
    aw_baseline baseline;
    aw_level share;
} aw_chain;

/* Starts as zeros, but for its emission. */
typedef struct {
    aw_emission emission;
    int64_t frames;
    int others; /* beacons in a row with another emission. Not stored */
    aw_level power;
    aw_level snr;
    double odd_share; /* of recent beacons, whose shifts were not the standard's */
    aw_chain chains[AW_CHAIN_PLACES];
} aw_beacons;

/* `whole` is the beacon's own reading, and `receiver_k3` what the receiver is thought to have added
 * to it. Returns whether a block or a stretch ended. */
bool aw_beacons_add(aw_beacons *beacons, const aw_packet *packet, const aw_reading *whole,
                    double complex receiver_k3, double rise_db);

/* Whether there is or was a chain in that place, rather than the odd misreading. */
bool aw_chain_exists(const aw_chain *chain);

/* How far fading alone may move the whole path's distortion above its baseline, by favouring the
 * worst chain. Zero while any chain is itself above its threshold. Takes NULL. */
double aw_beacons_leeway_db(const aw_beacons *beacons);
