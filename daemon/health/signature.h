/* What a radio's beacons have in common whichever address they bear: carrier, power and channel. */
#pragma once

#include "dsp/wifi/receive/packet.h"
#include "ipc/record/emission.h"

/* Running means, and the mean distance of a beacon from them. Starts as zeros. */
typedef struct {
    int beacons;   /* that the means rest on */
    int strangers; /* frames in a row that did not fit */
    int64_t heard_ns;
    aw_emission emission;
    double cfo_hz, cfo_scatter_hz;
    double power_db;
    double shape[AW_SHAPE_BANDS], shape_scatter;
} aw_signature;

/* Takes a beacon whose path was measured. */
void aw_signature_add(aw_signature *signature, const aw_packet *packet, const aw_emission *emission,
                      int64_t time_ns);

/* How far apart two are, where those of one radio stay within 1. NaN if they cannot be compared. */
double aw_signature_distance(const aw_signature *a, const aw_signature *b);

/* Whether both the frame's carrier and its path say that another radio sent it. Once only such
 * frames come, the signature is learned anew. */
bool aw_signature_rejects(aw_signature *signature, const aw_packet *packet,
                          const aw_emission *emission, bool is_beacon);
