/* Turns a capture into one clean channel: finite, free of DC and steady tones, centred, and at its
 * own rate. */
#pragma once

#include <stddef.h>
#include <stdint.h>

#include "dsp/complex.h"
#include "dsp/kernels/cpu.h"

enum { AW_FRONTEND_MAX_INPUT = 4096 }; /* samples in one call */

/* The front end holds some samples back, so a call may return this many more than it was given. */
enum { AW_FRONTEND_MAX_SURPLUS = 512 };

typedef struct {
    double sample_rate_hz;
    double offset_hz; /* the channel's centre within the capture */
    int channel_width_mhz;
    aw_cpu_level cpu;
} aw_frontend_config;

typedef struct aw_frontend aw_frontend;

/* NULL if the channel can be taken from such a capture, or else a phrase that says why not. */
const char *aw_frontend_problem(const aw_frontend_config *config);

/* How far the channel's tones reach past the capture's edge, or zero. Those are taken from the
 * opposite edge, where sampling folds them. If a filter removed them first, the code must make up
 * for them, which at low rates it can. */
double aw_frontend_overhang_hz(const aw_frontend_config *config);

/* Returns NULL if the configuration has a problem or memory runs out. */
aw_frontend *aw_frontend_create(const aw_frontend_config *config);
void aw_frontend_destroy(aw_frontend *frontend);

/* Forgets the capture so far, and starts another. */
void aw_frontend_restart(aw_frontend *frontend);

/* Takes the capture's next samples and returns how many channel samples it wrote. Channel sample n
 * lies at capture sample n · sample_rate_hz / (channel_width_mhz · 10⁶): the filter adds no delay.
 * The output does not depend on how the capture is cut into calls. To end a capture, feed zeros. */
size_t aw_frontend_execute(aw_frontend *frontend, const aw_cf *capture, size_t count,
                           aw_cf *channel);

/* How many capture samples so far were NaN, infinite or beyond ±10⁷, and were taken as zero. */
uint64_t aw_frontend_invalid_samples(const aw_frontend *frontend);
