/* What one frame, or any number pooled, says about an amplifier. */
#pragma once

#include "dsp/wifi/receive/packet.h"
#include "ipc/record/alert_record.h"

enum { AW_BLOCK_FRAMES = 8 };

/* All zeros is the estimate from no frames. Every figure is a mean under the same weights. */
typedef struct {
    double frames;
    double weight; /* one over the variance of each of k3's parts */
    double complex k3;
    double complex c3;
    double complex c5;
    double beyond_cubic; /* the distortion over signal that k3 does not account for */
    double power;        /* as received, where full scale is 1 */
} aw_estimate;

/* How k3 goes with the received power from one frame to the next. Starts as zeros. */
typedef struct {
    double complex covariance;
    double variance; /* of the power; weighted sums, like the other two */
    double square;
} aw_level_fit;

/* Returns false if the packet's figures are not all finite and plausible. */
bool aw_estimate_of_packet(const aw_packet *packet, aw_estimate *estimate);

/* The same for an amplifier of which only k3 is known. */
bool aw_estimate_of_cubic(double complex k3, double k3_se, double power, aw_estimate *estimate);

aw_estimate aw_estimate_pool(aw_estimate a, aw_estimate b);

/* The same estimate, counting for only this share of what it did. */
aw_estimate aw_estimate_fade(aw_estimate estimate, double share);

/* Pools up to AW_BLOCK_FRAMES single frames so that a wild one counts for little, and widens the
 * error to the scatter that they show. Adds them to `level`, unless that is NULL. */
aw_estimate aw_estimate_block(const aw_estimate *frames, int count, aw_level_fit *level);

double aw_estimate_se(const aw_estimate *estimate);

/* |k3|, less what noise adds to it. */
double aw_estimate_size(const aw_estimate *estimate);

/* In-band distortion over signal in dB, had the estimate this |k3|. */
double aw_estimate_distortion_at(const aw_estimate *estimate, double size);

/* The same at its own |k3|; NaN unless that stands out from the noise. */
double aw_estimate_distortion_db(const aw_estimate *estimate);
double aw_estimate_distortion_se_db(const aw_estimate *estimate);

aw_condition aw_estimate_condition(const aw_estimate *estimate);
