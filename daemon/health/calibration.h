/* The receiver's own distortion by received level, from every frame whose channel shows it. */
#pragma once

#include "daemon/health/estimate.h"
#include "ipc/record/frame.h"

enum { AW_CALIBRATION_LEVELS = 40 };

/* Starts as zeros. It is learned within a dozen frames, so it is not stored. */
typedef struct {
    /* With k3, and the allowance in place of `beyond_cubic`, as if received at full scale. */
    aw_estimate levels[AW_CALIBRATION_LEVELS];
    uint64_t serials[AW_CALIBRATION_LEVELS]; /* of each one's latest frame */
    aw_estimate image;                       /* with β in place of k3 */
} aw_calibration;

typedef struct {
    aw_estimate estimate; /* from no frames if nothing is known */
    double size;          /* |k3|, less its error and what transmitters could have put into it */
} aw_own_distortion;

void aw_calibration_add(aw_calibration *calibration, const aw_packet *packet, uint64_t serial);

/* For a frame of this power, where full scale is 1. */
aw_own_distortion aw_calibration_at(const aw_calibration *calibration, double power,
                                    uint64_t serial);

/* At the strongest level that is being received. */
aw_own_distortion aw_calibration_worst(const aw_calibration *calibration, uint64_t serial);

/* Whether the receiver is known to distort too little to add this much to |k3|. */
bool aw_calibration_rules_out(const aw_own_distortion *own, double rise);

/* Only a frame in the middle of the capture lies on its own image. */
void aw_calibration_add_image(aw_calibration *calibration, const aw_frame_report *frame);

/* The power of the receiver's image over a frame's own, less its error. Zero if it is not known. */
double aw_calibration_image(const aw_calibration *calibration);
