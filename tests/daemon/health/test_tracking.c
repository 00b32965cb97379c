/* Which frames count, how addresses are named, and what the figures mean. */
#include <string.h>

#include "dsp/sim/amplifier.h"
#include "tests/daemon/health/scene.h"

static void frames_are_weighted_by_their_error_bars(void **state)
{
    (void)state;
    scene *air = scene_create(1);
    sender senders[] = {usual_sender(1, -30), usual_sender(1, -30)};
    senders[1].snr_db = 0;
    senders[1].symbols = 2;
    scene_rounds(air, senders, 2, 100);
    const aw_baseline_report found = scene_report(air, 1).baselines[0];
    assert_true(found.now.k3_se < 5e-4); /* the plain mean of as many would have 0.008 */
    assert_float_equal(found.baseline_db, -30, 0.2);
    scene_destroy(air);
}

static void untrusted_frames_are_left_out(void **state)
{
    (void)state;
    scene *air = scene_create(2);
    const sender from = usual_sender(1, -30);
    for (int fault = 0; fault < 5; fault++) {
        const aw_frame_report frame = scene_frame(air, &from);
        aw_packet *packet = &air->packet;
        packet->decoded = fault != 0;
        packet->has_transmitter = fault != 1;
        packet->pa.basis = fault == 2 ? AW_BASIS_DECISIONS : AW_BASIS_PAYLOAD;
        packet->pa.k3 = fault == 3 ? NAN : packet->pa.k3;
        packet->pa.k3_se = fault == 4 ? INFINITY : packet->pa.k3_se;
        scene_deliver(air, &frame);
    }
    assert_false(scene_knows(air, 1));
    scene_destroy(air);
}

static void each_frequency_and_rate_has_its_baseline(void **state)
{
    (void)state;
    scene *air = scene_create(3);
    sender senders[] = {usual_sender(1, -34), usual_sender(1, -28), usual_sender(1, -22)};
    senders[1].frequency_hz = 2437e6;
    senders[2].mcs = 4;
    for (size_t i = 0; i < 3; i++)
        scene_rounds(air, &senders[i], 1, 200);
    const aw_health_report report = scene_report(air, 1);
    assert_int_equal(report.baseline_count, 3);
    assert_int_equal(air->alert_count, 0);
    assert_float_equal(report.baselines[0].baseline_db, -22, 0.2); /* the one in use */
    scene_destroy(air);
}

static void the_figures_describe_a_known_amplifier(void **state)
{
    (void)state;
    const aw_amplifier rapp = {.kind = AW_AMPLIFIER_RAPP, .backoff_db = 11, .smoothness = 2};
    const aw_driven_amplifier driven = aw_amplifier_drive(&rapp);
    const aw_pa_figures truth = aw_amplifier_truth(&rapp);
    static aw_packet_detail detail = {.points = 1, .peak_amplitude = 2.5F};
    scene *air = scene_create(4);
    const sender from = usual_sender(1, 0);
    air->packet.detail = &detail;
    for (int i = 0; i < 50; i++) {
        const aw_frame_report frame = scene_frame(air, &from);
        air->packet.pa = truth;
        scene_deliver(air, &frame);
    }
    const aw_health_report report = scene_report(air, 1);
    assert_float_equal(report.baselines[0].now.distortion_db, truth.distortion_db, 0.01);
    assert_float_equal(report.baselines[0].evm_margin_db, (-19 - truth.distortion_db), 0.01);
    assert_float_equal(report.baselines[0].backoff_db, 11, 0.05);
    assert_float_equal(report.cfo_ppm, 1, 1e-6);
    aw_cf samples[] = {0.001F, 2.5F};
    aw_amplify(&driven, samples, 2);
    const double compression_db =
        aw_to_db(aw_power(samples[1] / 2.5F) / aw_power(samples[0] / 0.001F));
    assert_float_equal(report.curves.gain_db[AW_CURVE_POINTS - 1], compression_db, 0.1);
    scene_destroy(air);
}

static void distortion_below_the_noise_is_unknown(void **state)
{
    (void)state;
    scene *air = scene_create(5);
    const sender from = usual_sender(1, -100);
    scene_rounds(air, &from, 1, 100);
    assert_true(isnan(scene_report(air, 1).baselines[0].now.distortion_db));
    scene_destroy(air);
}

static void addresses_can_be_named_watched_and_ignored(void **state)
{
    (void)state;
    scene *air = scene_create(7);
    aw_health_config settings = aw_health_config_default();
    settings.names = " 02-00-00-00-00-0A = Café roof , 02:00:00:00:00:0b=b";
    settings.watch = "02:00:00:00:00:0c";
    settings.ignore = "02:00:00:00:00";
    aw_health_configure(air->health, &settings);
    scene_flood(air, 10, 4, 1);
    scene_flood(air, 256, 1, 1);
    assert_string_equal(scene_report(air, 10).name, "Café roof");
    assert_true(scene_report(air, 12).watched && !scene_knows(air, 13) && scene_knows(air, 256));
    scene_destroy(air);

    static const char *const wrong[] = {"02:00", "02:00:00:00:00:01",
                                        "02:00:00:00:00:01=", "roof=02:00:00:00:00:01",
                                        "02:00:00:00:00:01=\x1b[2J"};
    for (size_t i = 0; i < AW_COUNT(wrong); i++) {
        aw_error error;
        settings.names = wrong[i];
        assert_false(aw_watchlist_check(&settings, &error));
    }
}

static const char *ssid_after(scene *air, const char *ssid, uint8_t control, size_t length)
{
    const sender from = usual_sender(1, -30);
    const aw_frame_report frame = scene_frame(air, &from);
    aw_mac_make_beacon(air->psdu, sizeof air->psdu, ssid);
    air->psdu[0] = control;
    air->packet.mpdus.count = 1;
    air->packet.mpdus.items[0] = (aw_mpdu){.length = length, .fcs_ok = true};
    scene_deliver(air, &frame);
    return scene_report(air, 1).ssid;
}

static void an_ssid_is_printable_text_from_the_access_point_itself(void **state)
{
    (void)state;
    scene *air = scene_create(8);
    assert_null(ssid_after(air, "sought", 0x40, 100));
    assert_null(ssid_after(air, "cut short", 0x80, 46));
    assert_string_equal(ssid_after(air, "é\xff\n\x1b\xc2\x9b\xed\xa0\x80\xe2", 0x80, 100),
                        "é\\xff\\x0a\\x1b\\xc2\\x9b\\xed\\xa0\\x80\\xe2");
    assert_string_equal(ssid_after(air, "roof", 0x50, 100), "roof");
    assert_string_equal(ssid_after(air, "", 0x80, 100), "roof");

    aw_health_config settings = aw_health_config_default();
    settings.headers_only = true;
    aw_health_configure(air->health, &settings);
    assert_null(ssid_after(air, "roof", 0x80, 100));
    scene_destroy(air);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(frames_are_weighted_by_their_error_bars),
        cmocka_unit_test(untrusted_frames_are_left_out),
        cmocka_unit_test(each_frequency_and_rate_has_its_baseline),
        cmocka_unit_test(the_figures_describe_a_known_amplifier),
        cmocka_unit_test(distortion_below_the_noise_is_unknown),
        cmocka_unit_test(addresses_can_be_named_watched_and_ignored),
        cmocka_unit_test(an_ssid_is_printable_text_from_the_access_point_itself),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
