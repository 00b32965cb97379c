/* Radios, chains and their alerts, from simulated estimates. With an argument, the healthy ones
 * send that many beacons each, a minute apart. */
#include <stdlib.h>

#include "daemon/history/checkpoint.h"
#include "tests/daemon/health/scene.h"

enum { TAPS = 2, SYMBOLS = 55, LEARNED = 80, PATIENT = 100 };

static const int64_t SECOND_NS = 1000000000;
static int healthy_beacons = 1000;

typedef struct {
    sender whole;
    double cfo_hz;
    double moving;
    double k3[AW_MAX_CHAINS];
    double gain_db[AW_MAX_CHAINS];
    aw_cf paths[AW_MAX_CHAINS][TAPS];
    float shape[AW_SHAPE_BANDS];
} access_point;

static access_point new_access_point(scene *self, uint32_t number)
{
    access_point made = {.whole = usual_sender(number, -37),
                         .moving = 0.1,
                         .cfo_hz = 1e5 * (aw_random_uniform(&self->random) - 0.5)};
    made.whole.beacons = true;
    made.whole.mcs = 0;
    made.whole.snr_db = 28;
    made.whole.symbols = SYMBOLS;
    for (int c = 0; c < AW_MAX_CHAINS; c++) {
        made.k3[c] = -0.012 * aw_from_db(2 * aw_random_uniform(&self->random) - 1);
        for (int tap = 0; tap < TAPS; tap++)
            made.paths[c][tap] = aw_phasor(7 * aw_random_uniform(&self->random));
    }
    for (int band = 0; band < AW_SHAPE_BANDS; band++)
        made.shape[band] = aw_power(aw_random_gaussian(&self->random));
    return made;
}

static double power_of_chain(scene *self, const access_point *from, int chain)
{
    double power = 0;
    for (int tap = 0; tap < TAPS; tap++)
        power += aw_power((float)sqrt(1 - from->moving) * from->paths[chain][tap] +
                          (float)sqrt(from->moving) * aw_random_gaussian(&self->random));
    return power * aw_from_db(from->gain_db[chain]) / (TAPS * AW_MAX_CHAINS);
}

static aw_frame_report beacon_of(scene *self, const access_point *from)
{
    double powers[AW_MAX_CHAINS], total = 0, k3 = 0;
    for (int c = 0; c < AW_MAX_CHAINS; c++) {
        total += powers[c] = power_of_chain(self, from, c);
        k3 += powers[c] * from->k3[c];
    }
    sender faded = from->whole;
    faded.snr_db += aw_to_db(total);
    faded.distortion_db = aw_to_db(pow(k3 / total, 2) / 0.75);
    const aw_frame_report frame = scene_frame(self, &faded);
    aw_pa_figures *pa = &self->packet.pa;
    self->packet.signal.cfo_hz =
        (float)from->cfo_hz + 20 * crealf(aw_random_gaussian(&self->random));
    pa->has_path = true;
    pa->receiver_reach = 0.5F;
    memcpy(pa->shape, from->shape, sizeof pa->shape);
    for (int c = 0; c < AW_MAX_CHAINS; c++) {
        const float share = (float)(powers[c] / total), se = 1.5F * pa->k3_se / sqrtf(share);
        if (share > 0.03)
            pa->chains[pa->chain_count++] = (aw_chain_figures){
                (float)(AW_CHAIN_STEP_NS * c), (float)aw_to_db(share),
                (float)from->k3[c] + se * heavy_tailed(&self->random, SYMBOLS), se};
    }
    return frame;
}

static void send_beacons(scene *self, const access_point *all, int count, int rounds)
{
    for (int i = 0; i < count * rounds; i++) {
        const aw_frame_report frame = beacon_of(self, &all[i % count]);
        scene_deliver(self, &frame);
    }
}

static void assert_only(const scene *self, size_t count, aw_cause cause, uint32_t number)
{
    const aw_address address = address_of(number);
    assert_int_equal(self->alert_count, count);
    assert_int_equal(self->alerts[count - 1].cause, cause);
    assert_int_equal(self->alerts[count - 1].ending,
                     count % 2 ? AW_ENDING_NONE : AW_ENDING_RECOVERED);
    assert_memory_equal(&self->alerts[count - 1].transmitter, &address, sizeof address);
    assert_int_equal(scene_report(self, number).verdict,
                     count % 2 ? AW_VERDICT_ALERT : AW_VERDICT_OK);
}

static void assert_radio(const scene *self, uint32_t number, uint32_t radio)
{
    const aw_address expected = address_of(radio), found = scene_report(self, number).radio;
    assert_memory_equal(&found, &expected, sizeof found);
}

/* Two access points that have been learned, in the state of each test. */
typedef struct {
    scene *air;
    access_point all[3];
} site;

static int set_up(void **state)
{
    static site made;
    made.air = scene_create(1);
    made.all[0] = new_access_point(made.air, 4);
    made.all[1] = new_access_point(made.air, 8);
    send_beacons(made.air, made.all, 2, LEARNED);
    *state = &made;
    return 0;
}

static int tear_down(void **state)
{
    scene_destroy(((site *)*state)->air);
    return 0;
}

static void a_dead_chain_is_named_and_its_alert_outlives_a_restart(void **state)
{
    site *self = *state;
    self->all[0].gain_db[2] = -100;
    send_beacons(self->air, self->all, 2, PATIENT);
    assert_only(self->air, 1, AW_CAUSE_CHAIN_POWER, 4);
    assert_int_equal(self->air->alerts[0].shift_ns, -100);

    aw_checkpoint saved = aw_checkpoint_take(self->air->health, true);
    aw_list_add(&saved.journal.alerts, self->air->alerts, sizeof(aw_alert), 1);
    aw_health_clear(self->air->health);
    aw_checkpoint_restore(&saved, self->air->health);
    aw_checkpoint_free(&saved);
    send_beacons(self->air, self->all, 2, PATIENT);
    assert_only(self->air, 1, AW_CAUSE_CHAIN_POWER, 4);

    self->all[0].gain_db[2] = 0;
    send_beacons(self->air, self->all, 2, PATIENT);
    assert_only(self->air, 2, AW_CAUSE_CHAIN_POWER, 4);
}

static void power_counts_against_the_neighbours(void **state)
{
    site *self = *state;
    self->all[0].whole.snr_db = self->all[1].whole.snr_db = 18;
    send_beacons(self->air, self->all, 2, 2 * PATIENT);
    assert_int_equal(self->air->alert_count, 0);
    self->all[1].whole.snr_db = 28;
    send_beacons(self->air, self->all, 2, PATIENT);
    assert_only(self->air, 1, AW_CAUSE_POWER, 4);
    self->all[0].whole.snr_db = 28;
    send_beacons(self->air, self->all, 2, PATIENT);
    assert_only(self->air, 2, AW_CAUSE_POWER, 4);
}

static void a_passing_shadow_and_a_client_that_walks_away_are_no_faults(void **state)
{
    site *self = *state;
    sender client = usual_sender(20, -35);
    scene_rounds(self->air, &client, 1, PATIENT);
    client.snr_db -= 12;
    scene_rounds(self->air, &client, 1, 2 * PATIENT);
    for (int shadow = 0; shadow < 4; shadow++) {
        self->all[0].whole.snr_db = shadow % 2 ? 28 : 16;
        send_beacons(self->air, self->all, 2, 50);
    }
    assert_int_equal(self->air->alert_count, 0);
}

static void send_for(site *self, const access_point *from, int count, int seconds)
{
    for (int second = 0; second < seconds; second++) {
        self->air->time_ns += SECOND_NS;
        send_beacons(self->air, from, count, 1);
    }
}

static void silence_needs_a_long_stay_and_others_to_be_heard(void **state)
{
    site *self = *state;
    send_for(self, &self->all[1], 1, 200);
    assert_int_equal(self->air->alert_count, 0);
    send_for(self, self->all, 2, 3600);
    self->air->time_ns += 1000 * SECOND_NS; /* the receiver was away */
    send_for(self, &self->all[1], 1, 30);
    assert_int_equal(self->air->alert_count, 0);
    send_for(self, &self->all[1], 1, 100);
    assert_only(self->air, 1, AW_CAUSE_SILENT, 4);
    send_for(self, self->all, 2, 1);
    assert_only(self->air, 2, AW_CAUSE_SILENT, 4);
}

static void networks_join_a_radio_and_leave_it(void **state)
{
    site *self = *state;
    self->all[2] = self->all[1];
    self->all[2].whole.number = 6;
    send_beacons(self->air, self->all, 3, 16);
    assert_radio(self->air, 4, 4);
    assert_radio(self->air, 6, 6);
    assert_radio(self->air, 8, 6);
    self->all[2].cfo_hz += 1500;
    send_beacons(self->air, self->all, 3, PATIENT);
    assert_radio(self->air, 6, 6);
    assert_radio(self->air, 8, 8);
}

static void another_radio_under_the_same_address_moves_nothing(void **state)
{
    site *self = *state;
    self->all[2] = new_access_point(self->air, 4);
    self->all[2].cfo_hz = self->all[0].cfo_hz + 9000;
    for (int c = 0; c < AW_MAX_CHAINS; c++)
        self->all[2].k3[c] = -0.08;
    send_beacons(self->air, self->all, 3, PATIENT);
    assert_int_equal(self->air->alert_count, 0);
    assert_int_equal(scene_report(self->air, 4).frames, LEARNED + PATIENT);
}

static void send_with_evm(scene *self, const sender *from, float evm_db)
{
    for (int i = 0; i < PATIENT; i++) {
        const aw_frame_report frame = scene_frame(self, from);
        self->packet.signal.evm_db = evm_db;
        scene_deliver(self, &frame);
    }
}

static void total_evm_counts_only_where_the_snr_can_show_it(void **state)
{
    scene *air = ((site *)*state)->air;
    sender from = usual_sender(20, -37);
    from.mcs = 7;
    from.snr_db = 20;
    send_with_evm(air, &from, -19);
    assert_int_equal(air->alert_count, 0);
    from.snr_db = 35;
    air->health->calibration.image = (aw_estimate){.frames = 1, .weight = 1e6, .k3 = 0.105};
    send_with_evm(air, &from, -19);
    assert_int_equal(air->alert_count, 0);
    air->health->calibration.image = (aw_estimate){0};
    send_with_evm(air, &from, -19);
    assert_only(air, 1, AW_CAUSE_EVM, 20);
    assert_true(fabs(air->alerts[0].evm_db + 19) < 0.3);
    send_with_evm(air, &from, -30);
    assert_only(air, 2, AW_CAUSE_EVM, 20);
}

/* Half of each path moves, and each access point is 3 dB up or down for 40 minutes at a time. */
static void forty_healthy_ones_raise_nothing(void **state)
{
    (void)state;
    enum { COUNT = 40 };
    scene *air = scene_create(2);
    access_point all[COUNT];
    for (int i = 0; i < COUNT; i++) {
        all[i] = new_access_point(air, 4 * (uint32_t)i);
        all[i].moving = 0.5;
    }
    for (int round = 0; round < healthy_beacons; round++) {
        air->time_ns += 60 * SECOND_NS;
        all[round % COUNT].whole.snr_db = 25 + 6 * aw_random_uniform(&air->random);
        send_beacons(air, all, COUNT, 1);
    }
    assert_int_equal(air->alert_count, 0);
    for (uint32_t i = 0; i < COUNT; i++) {
        assert_radio(air, 4 * i, 4 * i);
        assert_int_equal(scene_report(air, 4 * i).chain_count, AW_MAX_CHAINS);
    }
    scene_destroy(air);
}

#define AT_A_SITE(test) cmocka_unit_test_setup_teardown(test, set_up, tear_down)

int main(int argc, char **argv)
{
    healthy_beacons = argc > 1 ? (int)strtol(argv[1], NULL, 10) : healthy_beacons;
    const struct CMUnitTest tests[] = {
        AT_A_SITE(a_dead_chain_is_named_and_its_alert_outlives_a_restart),
        AT_A_SITE(power_counts_against_the_neighbours),
        AT_A_SITE(a_passing_shadow_and_a_client_that_walks_away_are_no_faults),
        AT_A_SITE(silence_needs_a_long_stay_and_others_to_be_heard),
        AT_A_SITE(networks_join_a_radio_and_leave_it),
        AT_A_SITE(another_radio_under_the_same_address_moves_nothing),
        AT_A_SITE(total_evm_counts_only_where_the_snr_can_show_it),
        cmocka_unit_test(forty_healthy_ones_raise_nothing),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
