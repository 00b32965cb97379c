#include "daemon/health/learning.h"

#include "daemon/health/alerts.h"
#include "daemon/health/beacon_alerts.h"
#include "daemon/health/radios.h"

enum { MOST_WAITING_POINTS = 1 << 14, SECOND_NS = 1000000000 };

/* Beacons in a row at another rate or frequency, after which those are the ones to follow. */
enum { MOST_OTHER_BEACONS = 64 };

static bool is_beacon(const aw_packet *packet)
{
    const aw_mpdu *mpdu = &packet->mpdus.items[0];
    return packet->mpdus.count > 0 && mpdu->fcs_ok &&
           aw_mac_is_beacon(packet->psdu + mpdu->offset, mpdu->length);
}

bool aw_learn_sender(aw_health *health, aw_transmitter *transmitter, const aw_frame_report *frame)
{
    const aw_packet *packet = frame->packet;
    const aw_emission emission = aw_emission_of(frame);
    const bool beacon = is_beacon(packet);
    if (aw_signature_rejects(&transmitter->signature, packet, &emission, beacon))
        return false;
    if (packet->pa.has_path)
        transmitter->receiver_reach = fmin(fmax(packet->pa.receiver_reach, 0), 2);
    if (beacon && packet->pa.has_path) {
        aw_signature_add(&transmitter->signature, packet, &emission, frame->time_ns);
        aw_radios_review(&health->registry, transmitter);
    }
    return true;
}

/* Starts the point of this second, and returns the one before if that is over. */
static aw_point turn_point(aw_baseline *baseline, const aw_transmitter *transmitter, int64_t time_s)
{
    aw_point point = {.address = transmitter->profile.address,
                      .emission = baseline->emission,
                      .time_s = baseline->point_s,
                      .span_s = 1};
    if (baseline->point_s != time_s) {
        point.estimate = baseline->point;
        baseline->point = (aw_estimate){0};
    }
    baseline->point_s = time_s;
    return point;
}

static void journal_point(const aw_health *health, const aw_transmitter *transmitter,
                          aw_list *points, aw_point point)
{
    if (point.estimate.frames > 0 && health->journaling && transmitter->profile.established)
        aw_list_add(points, &point, sizeof point, MOST_WAITING_POINTS);
}

static void turn_chain_points(aw_health *health, aw_transmitter *transmitter, int64_t time_s)
{
    for (int place = 0; transmitter->beacons && place < AW_CHAIN_PLACES; place++) {
        aw_chain *chain = &transmitter->beacons->chains[place];
        aw_point point = turn_point(&chain->baseline, transmitter, time_s);
        point.shift_ns = AW_CHAIN_STEP_NS * place;
        point.estimate.power = chain->share.recent;
        if (aw_chain_exists(chain))
            journal_point(health, transmitter, &health->journal.chain_points, point);
    }
}

void aw_learning_close_points(aw_health *health, aw_transmitter *transmitter)
{
    for (size_t i = 0; i < transmitter->baseline_count; i++)
        journal_point(health, transmitter, &health->journal.points,
                      turn_point(transmitter->baselines[i], transmitter, INT64_MIN));
    turn_chain_points(health, transmitter, INT64_MIN);
}

static void note_shift(aw_transmitter *transmitter, const aw_baseline *baseline,
                       const aw_reading *reading, const aw_frame_report *frame)
{
    const aw_estimate *estimate = &reading->estimate;
    const double tuning_hz = frame->frequency_hz - frame->offset_hz;
    transmitter->shifts[transmitter->next_shift] = (aw_shift){
        .serial = reading->serial,
        .tuning_mhz = isfinite(tuning_hz) ? (float)rint(tuning_hz / 1e6) : 0,
        .shift = (aw_cf)(estimate->k3 - baseline->reference.k3),
        .k3 = (aw_cf)estimate->k3,
        .weight = (float)estimate->weight,
        .power = (float)estimate->power,
    };
    transmitter->next_shift = (transmitter->next_shift + 1) % AW_SHIFTS;
}

static void start_beacons_anew(aw_health *health, aw_transmitter *transmitter,
                               const aw_emission *emission)
{
    for (int place = AW_CHAIN_ALERT; place <= AW_POWER_ALERT; place++)
        aw_alerts_clear(health, &transmitter->alerts[place], AW_ENDING_RESET);
    *transmitter->beacons = (aw_beacons){.emission = *emission};
}

static void learn_beacon(aw_health *health, aw_transmitter *transmitter,
                         const aw_frame_report *frame, const aw_reading *reading,
                         double complex receiver_k3)
{
    const aw_emission emission = aw_emission_of(frame);
    aw_beacons *beacons = aw_transmitter_beacons(transmitter, &emission);
    if (!beacons)
        return;
    if (!aw_emission_equals(&beacons->emission, &emission)) {
        if (++beacons->others < MOST_OTHER_BEACONS)
            return;
        start_beacons_anew(health, transmitter, &emission);
    }
    beacons->others = 0;
    turn_chain_points(health, transmitter, frame->time_ns / SECOND_NS);
    if (aw_beacons_add(beacons, frame->packet, reading, receiver_k3, health->settings.rise_db) &&
        transmitter->profile.established)
        aw_alerts_review_beacons(health, transmitter);
}

void aw_learn_amplifier(aw_health *health, aw_transmitter *transmitter, aw_baseline *baseline,
                        const aw_frame_report *frame, aw_estimate estimate,
                        const aw_own_distortion *own)
{
    const double complex receiver_k3 =
        own->size > 0 ? transmitter->receiver_reach * own->estimate.k3 : 0;
    estimate.k3 -= receiver_k3;
    estimate.c3 -= receiver_k3;
    const aw_reading reading = {estimate, frame->time_ns, health->serial};
    if (is_beacon(frame->packet) && aw_transmitter_is_listed(transmitter))
        learn_beacon(health, transmitter, frame, &reading, receiver_k3);

    journal_point(health, transmitter, &health->journal.points,
                  turn_point(baseline, transmitter, frame->time_ns / SECOND_NS));
    if (aw_baseline_is_learned(baseline))
        note_shift(transmitter, baseline, &reading, frame);
    const double image = frame->offset_hz == 0 ? aw_calibration_image(&health->calibration) : 0;
    aw_baseline_add_evm(baseline, &frame->packet->signal, image, frame->time_ns);
    if (aw_baseline_add(baseline, &reading, health->settings.rise_db) &&
        transmitter->profile.established)
        aw_alerts_review_baseline(health, transmitter, baseline);
}
