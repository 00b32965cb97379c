#include "tests/daemon/health/scene.h"

#include <stdlib.h>

scene *scene_create(uint64_t seed)
{
    scene *self = calloc(1, sizeof *self);
    if (!self)
        abort();
    self->health = aw_health_create();
    self->health->registry.hash_key = 0x9E3779B97F4A7C15 + 2 * seed;
    self->random = aw_random_seeded(seed, 0);
    self->time_ns = 1700006400 * 1000000000LL;
    return self;
}

void scene_destroy(scene *self)
{
    aw_health_destroy(self->health);
    free(self);
}

sender usual_sender(uint32_t number, double distortion_db)
{
    return (sender){.number = number,
                    .distortion_db = distortion_db,
                    .snr_db = 25,
                    .mcs = 5,
                    .symbols = 23,
                    .frequency_hz = 5180e6};
}

aw_address address_of(uint32_t number)
{
    return (aw_address){{2, 0, (uint8_t)(number >> 24), (uint8_t)(number >> 16),
                         (uint8_t)(number >> 8), (uint8_t)number}};
}

aw_cf heavy_tailed(aw_random *random, int symbols)
{
    const int pairs = symbols < 6 ? 2 : 4;
    float sum = 0;
    for (int i = 0; i < pairs; i++)
        sum += aw_power(aw_random_gaussian(random));
    return aw_random_gaussian(random) * sqrtf(2 * (float)(pairs - 1) / sum);
}

aw_frame_report scene_frame(scene *self, const sender *from)
{
    const double power_dbfs = from->snr_db - 55;
    const double size = sqrt(0.75 * aw_from_db(from->distortion_db));
    const double overload = self->receiver_k3 * aw_from_db(power_dbfs + 30) + self->common_k3;
    const double noise = aw_from_db(-from->snr_db) + size * size / 10;
    const float se = (float)fmax(6e-4, sqrt(3 * noise / (8 * 52 * from->symbols)));
    const float scatter = (float)(from->scatter > 0 ? from->scatter : 1.16);
    const aw_cf k3 = (float)fmax(overload, -0.3) -
                     (float)size * aw_phasor(0.3 * (from->number % 4)) +
                     scatter * se * heavy_tailed(&self->random, from->symbols);
    const double distortion = 4.0 / 3 * (aw_power(k3) - 2 * se * se);

    aw_packet *packet = &self->packet;
    packet->mode = (aw_mode){.width_mhz = 20, .mcs = from->mcs};
    packet->signal = (aw_signal_figures){
        .power_dbfs = (float)power_dbfs, .snr_db = (float)from->snr_db, .cfo_hz = 5180};
    packet->pa =
        (aw_pa_figures){.basis = AW_BASIS_PAYLOAD,
                        .c3 = k3,
                        .k3 = k3,
                        .k3_se = se,
                        .distortion_db = distortion > 0 ? (float)aw_to_db(distortion) : NAN};
    packet->decoded = packet->has_transmitter = true;
    packet->transmitter = address_of(from->number);
    packet->psdu = self->psdu;
    packet->mpdus.count = from->beacons;
    if (from->beacons) {
        aw_mac_make_beacon(self->psdu, sizeof self->psdu, ""); /* a hidden network's */
        packet->mpdus.items[0] = (aw_mpdu){.length = sizeof self->psdu, .fcs_ok = true};
    }
    self->time_ns += 10000000;
    return (aw_frame_report){.time_ns = self->time_ns,
                             .frequency_hz = from->frequency_hz,
                             .packet = packet,
                             .clipped = from->clipped};
}

void scene_deliver(scene *self, const aw_frame_report *frame)
{
    aw_health_observe(self->health, frame);
    aw_alert alert;
    while (aw_health_next_alert(self->health, &alert)) {
        assert_true(self->alert_count < MOST_ALERTS);
        self->alerts[self->alert_count++] = alert;
    }
}

void scene_send(scene *self, const sender *from)
{
    const aw_frame_report frame = scene_frame(self, from);
    scene_deliver(self, &frame);
}

void scene_rounds(scene *self, const sender *senders, size_t count, int rounds)
{
    for (size_t i = 0; i < count * (size_t)rounds; i++)
        scene_send(self, &senders[i % count]);
}

void scene_flood(scene *self, uint32_t first, uint32_t count, int frames_each)
{
    for (uint32_t number = first; number < first + count; number++) {
        const sender stranger = usual_sender(number, -30);
        scene_rounds(self, &stranger, 1, frames_each);
    }
}

bool scene_knows(const scene *self, uint32_t number)
{
    const aw_address address = address_of(number);
    return aw_registry_find(&self->health->registry, &address) != NULL;
}

aw_health_report scene_report(const scene *self, uint32_t number)
{
    const aw_address address = address_of(number);
    const aw_transmitter *transmitter = aw_registry_find(&self->health->registry, &address);
    assert_non_null(transmitter);
    aw_health_report report;
    aw_report_transmitter(self->health, transmitter, true, &report);
    return report;
}
