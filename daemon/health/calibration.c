#include "daemon/health/calibration.h"

enum { STEP_DB = 3, NEIGHBOURS = 2, LEAST_FRAMES = 6, STALE_FRAMES = 4096 };

static const double KEPT = 0.93; /* for each frame at or near a level */
static const double SURE = 3;    /* standard errors */

static int level_of(double power)
{
    return (int)fmin(fmax(-aw_to_db(power) / STEP_DB, 0), AW_CALIBRATION_LEVELS - 1);
}

/* A cubic front end's k3 is proportional to the power that it receives. */
static aw_estimate scaled(aw_estimate estimate, double by)
{
    estimate.k3 *= by;
    estimate.c3 *= by;
    estimate.beyond_cubic *= by;
    estimate.weight /= by * by;
    return estimate;
}

/* What a transmitter's distortion may leak into the receiver's. A filter before its amplifier
 * counts as channel, which matters most where there is little other. */
static double allowance_for(const aw_pa_figures *pa)
{
    const double flatness = fmin(fmax((pa->receiver_reach - 0.6) / 0.4, 0), 1);
    return cabsf(pa->k3) * (0.06 + 0.3 * flatness);
}

void aw_calibration_add(aw_calibration *calibration, const aw_packet *packet, uint64_t serial)
{
    const aw_pa_figures *pa = &packet->pa;
    const double allowance = allowance_for(pa);
    aw_estimate estimate;
    if (!pa->has_receiver_k3 || !(fabsf(packet->signal.power_dbfs) < 300) ||
        !aw_estimate_of_cubic(pa->receiver_k3, hypot(pa->receiver_k3_se, allowance / 2),
                              aw_from_db(packet->signal.power_dbfs), &estimate))
        return;
    estimate.beyond_cubic = allowance;
    const int level = level_of(estimate.power);
    for (int near = aw_max(level - NEIGHBOURS, 0);
         near <= aw_min(level + NEIGHBOURS, AW_CALIBRATION_LEVELS - 1); near++)
        calibration->levels[near] =
            aw_estimate_fade(calibration->levels[near],
                             serial - calibration->serials[near] > STALE_FRAMES ? 0 : KEPT);
    calibration->levels[level] =
        aw_estimate_pool(calibration->levels[level], scaled(estimate, 1 / estimate.power));
    calibration->serials[level] = serial;
}

aw_own_distortion aw_calibration_at(const aw_calibration *calibration, double power,
                                    uint64_t serial)
{
    const int level = level_of(power);
    aw_estimate all = {0};
    for (int near = aw_max(level - NEIGHBOURS, 0);
         near <= aw_min(level + NEIGHBOURS, AW_CALIBRATION_LEVELS - 1); near++)
        if (serial - calibration->serials[near] <= STALE_FRAMES)
            all = aw_estimate_pool(all, calibration->levels[near]);
    if (all.frames < LEAST_FRAMES)
        return (aw_own_distortion){0};
    aw_own_distortion own = {.estimate = scaled(all, power)};
    own.size = fmax(cabs(own.estimate.k3) - SURE * aw_estimate_se(&own.estimate) -
                        own.estimate.beyond_cubic,
                    0);
    own.estimate.beyond_cubic = 0;
    own.estimate.power = power;
    return own;
}

aw_own_distortion aw_calibration_worst(const aw_calibration *calibration, uint64_t serial)
{
    for (int level = 0; level < AW_CALIBRATION_LEVELS; level++)
        if (calibration->levels[level].frames >= 1 &&
            serial - calibration->serials[level] <= STALE_FRAMES)
            return aw_calibration_at(calibration, calibration->levels[level].power, serial);
    return (aw_own_distortion){0};
}

bool aw_calibration_rules_out(const aw_own_distortion *own, double rise)
{
    return own->estimate.frames > 0 &&
           cabs(own->estimate.k3) + 2 * aw_estimate_se(&own->estimate) < rise / 2;
}

void aw_calibration_add_image(aw_calibration *calibration, const aw_frame_report *frame)
{
    const aw_pa_figures *pa = &frame->packet->pa;
    aw_estimate one;
    if (pa->has_receiver_image && frame->offset_hz == 0 &&
        aw_estimate_of_cubic(pa->receiver_image, pa->receiver_image_se, 1, &one))
        calibration->image = aw_estimate_pool(aw_estimate_fade(calibration->image, KEPT), one);
}

double aw_calibration_image(const aw_calibration *calibration)
{
    return calibration->image.frames > 0 ? pow(aw_estimate_size(&calibration->image), 2) : 0;
}
