/* Frame after frame, with gaps and noise: what a receiver would capture, in constant memory.
 *
 *     for each frame:  aw_air_send(), then aw_air_read() until it returns zero
 *     at the end:      aw_air_finish(), then aw_air_read() until it returns zero
 */
#pragma once

#include "dsp/sim/link.h"
#include "dsp/sim/traffic.h"

typedef struct {
    int width_mhz; /* of every frame */
    double sample_rate_hz;
    double noise_power; /* per sample, where a frame at a gain of 0 dB has unit power */
    /* Takes noise from random places in one stored stretch. It costs a tenth as much, and is for
     * demonstrations, not for measurements. */
    bool recycle_noise;
    uint64_t seed;
} aw_air_config;

/* The truth about one frame. */
typedef struct {
    aw_frame frame; /* its PSDU is valid until the next frame is sent */
    uint64_t start; /* the preamble's first sample */
    size_t length;  /* in samples */
} aw_air_frame;

typedef struct aw_air aw_air;

/* Returns NULL if aw_link_create() would. */
aw_air *aw_air_create(const aw_air_config *config);
void aw_air_destroy(aw_air *air);

/* Sends a frame `gap_s` after the end of the last one. A seed's frames and channels do not depend
 * on the noise. Returns false if the traffic has a problem or memory runs out. */
bool aw_air_send(aw_air *air, double gap_s, const aw_traffic *traffic,
                 const aw_conditions *conditions, aw_air_frame *sent);

/* Makes the next frame, which is no aggregate, a beacon for this network. */
void aw_air_announce(aw_air *air, const char *ssid);

/* Ends the capture `gap_s` after the end of the last frame. */
void aw_air_finish(aw_air *air, double gap_s);

/* Returns the count of samples written. Zero means that it needs the next frame, or has ended. */
size_t aw_air_read(aw_air *air, aw_cf *samples, size_t capacity);

/* The noise power per sample that puts a frame of unit power `snr_db` above the noise within its
 * own width, which is how packets report their SNR. */
double aw_air_noise_power(double snr_db, int width_mhz, double sample_rate_hz);
