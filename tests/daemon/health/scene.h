/* Per-packet estimates such as the receiver gives, without the cost of making and decoding frames.
 * tests/e2e/health/test_health.py puts real frames through the same conditions. */
#pragma once

#include "daemon/health/report.h"
#include "dsp/count.h"
#include "dsp/sim/random.h"
#include "tests/testing.h"

enum { MOST_ALERTS = 64 };

typedef struct {
    uint32_t number;      /* the end of its address */
    double distortion_db; /* of its amplifier */
    double snr_db;        /* the noise lies at −55 dBFS */
    int mcs;              /* legacy */
    int symbols;
    double scatter; /* over k3_se; zero stands for 1.16 */
    double frequency_hz;
    float clipped;
    bool beacons;
} sender;

typedef struct {
    aw_health *health;
    aw_random random;
    aw_packet packet;
    uint8_t psdu[128];
    int64_t time_ns;
    double receiver_k3; /* at a received power of −30 dBFS, to which it is proportional */
    double common_k3;   /* the same at every power */
    size_t alert_count;
    aw_alert alerts[MOST_ALERTS];
} scene;

/* With a new one's settings, which the caller may change and then pass to aw_health_configure(). */
scene *scene_create(uint64_t seed);
void scene_destroy(scene *self);

/* At 36 Mb/s and 25 dB, in frames of 400 bytes. */
sender usual_sender(uint32_t number, double distortion_db);
aw_address address_of(uint32_t number);

/* Of unit variance in each part: Student's t, whose tails are heavier the shorter the frame is. */
aw_cf heavy_tailed(aw_random *random, int symbols);

/* Fills in the scene's packet, which the caller may change before scene_deliver(). */
aw_frame_report scene_frame(scene *self, const sender *from);
void scene_deliver(scene *self, const aw_frame_report *frame);
void scene_send(scene *self, const sender *from);

/* Each in turn, this many times. */
void scene_rounds(scene *self, const sender *senders, size_t count, int rounds);

/* Has each of `count` usual senders, from number `first` on, send that many frames in a row. */
void scene_flood(scene *self, uint32_t first, uint32_t count, int frames_each);

bool scene_knows(const scene *self, uint32_t number);

/* Fails the test if the address is unknown. */
aw_health_report scene_report(const scene *self, uint32_t number);
