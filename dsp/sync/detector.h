/* Finds short training fields: ten periods of AW_PERIOD samples, whatever the channel did to them.
 *
 * Sums are formed afresh for every window, never kept running, so a strong frame leaves no rounding
 * error behind to hide a weak one. */
#pragma once

#include "dsp/kernels/kernels.h"

enum {
    AW_DETECTOR_HOP = AW_HOP_PERIODS * AW_PERIOD, /* samples in one call */
    AW_STF_PERIODS = 10,
    AW_DETECTOR_PATIENCE = 4, /* periods to wait for a better peak */
    AW_MAX_DETECTIONS = AW_HOP_PERIODS / AW_DETECTOR_PATIENCE,
};

/* Only a short training field 13 dB clear of everything else scores this. */
#define AW_CLEAN_SCORE 0.9F

typedef struct {
    int end;           /* where the field ends, give or take 64, from the start of the hop */
    aw_cf correlation; /* its angle is the carrier's turn in one period */
    float score;       /* from 0 for noise, or no short field, to 1 */
} aw_detection;

/* Starts as all zeros. */
typedef struct {
    /* Of each period: those of the last hop that a window still reaches, then this hop's. */
    float real[AW_STF_PERIODS + AW_HOP_PERIODS];
    float imaginary[AW_STF_PERIODS + AW_HOP_PERIODS];
    float energy[AW_STF_PERIODS + AW_HOP_PERIODS];
    aw_cf background; /* what steady tones add to each period's correlation */
    float background_energy;
    double background_weight;
    aw_detection best; /* the peak being waited on, if its score is above zero */

    /* As of the last hop. */
    float hop_energy;
    bool has_background; /* something steady is periodic */
    bool is_quiet;       /* it held no more than the background */
} aw_detector;

/* Of each period in the last hop. */
static inline const float *aw_hop_energies(const aw_detector *detector)
{
    return detector->energy + AW_STF_PERIODS;
}

/* Takes the next hop, and reads one period before it. Returns how many detections it wrote. */
int aw_detect(aw_detector *detector, const aw_kernels *kernels, const aw_cf *hop,
              aw_detection found[AW_MAX_DETECTIONS]);
