/* What raises an alert, whom it blames, and what clears it. */
#include <stdlib.h>

#include "tests/daemon/health/scene.h"

enum { SENDERS = 4, TRIALS = 40 };

typedef struct {
    scene *air;
    sender senders[SENDERS];
    size_t count;
} stage;

/* That many transmitters, the first of them at −28 dB, with their baselines learned. */
static stage settled(uint64_t seed, size_t count)
{
    stage made = {.air = scene_create(seed), .count = count};
    for (uint32_t i = 0; i < count; i++)
        made.senders[i] = usual_sender(i, -28 - 3.0 * i);
    scene_rounds(made.air, made.senders, count, 60 + (int)seed);
    assert_int_equal(made.air->alert_count, 0);
    return made;
}

static void play(stage *self, int rounds)
{
    scene_rounds(self->air, self->senders, self->count, rounds);
}

static void assert_latest(const stage *self, size_t count, aw_cause cause, aw_ending ending)
{
    assert_int_equal(self->air->alert_count, count);
    const aw_alert *alert = &self->air->alerts[count - 1];
    const aw_address first = address_of(0);
    assert_int_equal(alert->cause, cause);
    assert_int_equal(alert->ending, ending);
    if (cause != AW_CAUSE_RECEIVER)
        assert_memory_equal(&alert->transmitter, &first, sizeof first);
}

static void a_step_of_3_db_is_flagged_within_100_frames(void **state)
{
    (void)state;
    int slowest = 0;
    for (uint64_t seed = 0; seed < 4 * TRIALS; seed++) {
        stage s = settled(seed, 1 + seed % SENDERS);
        const int64_t step_ns = s.air->time_ns;
        s.senders[0].distortion_db = -25;
        s.senders[0].symbols = seed % 3 ? 23 : 4;
        s.senders[0].snr_db += seed % 5 ? 0 : 1.5; /* as when its drive was turned up */
        int frames = 0;
        for (; frames < 100 && s.air->alert_count == 0; frames++)
            play(&s, 1);
        slowest = aw_max(slowest, frames);
        play(&s, 300);
        assert_latest(&s, 1, AW_CAUSE_STEP, AW_ENDING_NONE);
        const aw_alert *alert = &s.air->alerts[0];
        assert_true(frames < 100 && llabs(alert->since_ns - step_ns) < 1000000000);
        assert_float_equal(alert->before.distortion_db, -28, 0.3);
        assert_float_equal(alert->after.distortion_db, -25, 0.5);
        scene_destroy(s.air);
    }
    print_message("flagged within %d frames\n", slowest);
}

static void a_step_is_flagged_while_the_others_are_silent(void **state)
{
    (void)state;
    stage s = settled(1, SENDERS);
    s.senders[0].distortion_db = -25;
    scene_rounds(s.air, s.senders, 1, 80);
    assert_latest(&s, 1, AW_CAUSE_STEP, AW_ENDING_NONE);
    scene_destroy(s.air);
}

/* Every frame has a level of its own, this far to either side. */
static void play_fading(stage *self, int rounds, double depth_db)
{
    for (size_t i = 0; i < self->count * (size_t)rounds; i++) {
        sender faded = self->senders[i % self->count];
        faded.snr_db += depth_db * (2 * aw_random_uniform(&self->air->random) - 1);
        scene_send(self->air, &faded);
    }
}

static void fading_does_not_excuse_a_step(void **state)
{
    (void)state;
    for (uint64_t seed = 0; seed < TRIALS; seed++) {
        stage s = settled(seed, 1 + seed % SENDERS);
        play_fading(&s, 200, 8);
        s.senders[0].distortion_db = -25;
        play_fading(&s, 100, 8);
        assert_latest(&s, 1, AW_CAUSE_STEP, AW_ENDING_NONE);
        scene_destroy(s.air);
    }
}

static void a_slow_drift_is_not_taken_into_the_baseline(void **state)
{
    (void)state;
    for (int rounds = 500; rounds <= 50000; rounds *= 10) {
        stage s = settled(2, 2);
        const int64_t start_ns = s.air->time_ns;
        for (int i = 0; i < rounds; i++) {
            s.senders[0].distortion_db += 3.0 / rounds;
            play(&s, 1);
        }
        assert_latest(&s, 1, AW_CAUSE_DRIFT, AW_ENDING_NONE);
        const aw_alert *alert = &s.air->alerts[0];
        assert_float_equal(alert->before.distortion_db, -28, 0.3);
        assert_true(alert->since_ns - start_ns < (alert->raised_ns - start_ns) * 2 / 3);
        scene_destroy(s.air);
    }
}

static void an_alert_clears_only_well_below_its_threshold(void **state)
{
    (void)state;
    stage s = settled(3, 2);
    for (int i = 0; i < 20; i++) {
        s.senders[0].distortion_db = i % 2 ? -26.8 : -25;
        play(&s, 100);
    }
    assert_latest(&s, 1, AW_CAUSE_STEP, AW_ENDING_NONE);
    s.senders[0].distortion_db = -28;
    play(&s, 120);
    assert_latest(&s, 2, AW_CAUSE_STEP, AW_ENDING_RECOVERED);
    assert_int_equal(s.air->alerts[1].id, s.air->alerts[0].id);
    assert_int_equal(scene_report(s.air, 0).verdict, AW_VERDICT_OK);
    scene_destroy(s.air);
}

static void a_rise_at_several_rates_is_one_alert(void **state)
{
    (void)state;
    stage s = settled(4, 3);
    s.senders[2] = s.senders[0];
    s.senders[2].mcs = 2;
    s.senders[2].distortion_db = -22;
    play(&s, 100);
    assert_int_equal(s.air->alert_count, 0);
    s.senders[0].distortion_db += 4;
    s.senders[2].distortion_db += 4;
    play(&s, 100);
    s.senders[0].distortion_db -= 4;
    play(&s, 200);
    assert_latest(&s, 1, AW_CAUSE_STEP, AW_ENDING_NONE);
    s.count = 2; /* it gives up the rate that is still bad */
    play(&s, 300);
    assert_latest(&s, 2, AW_CAUSE_STEP, AW_ENDING_RECOVERED);
    scene_destroy(s.air);
}

static void the_limit_needs_no_change(void **state)
{
    (void)state;
    stage s = {.air = scene_create(5),
               .count = 2,
               .senders = {usual_sender(0, -24), usual_sender(1, -24)}};
    s.senders[0].mcs = 7;
    play(&s, 60);
    s.senders[0].distortion_db = -25.4;
    play(&s, 200);
    assert_latest(&s, 1, AW_CAUSE_LIMIT, AW_ENDING_NONE);
    s.senders[0].distortion_db = -27;
    play(&s, 100);
    assert_latest(&s, 2, AW_CAUSE_LIMIT, AW_ENDING_RECOVERED);
    scene_destroy(s.air);
}

static void a_reset_clears_the_alert_and_learns_anew(void **state)
{
    (void)state;
    stage s = settled(6, 2);
    const aw_address known = address_of(0), unknown = address_of(9);
    s.senders[0].distortion_db = -24;
    play(&s, 100);
    assert_false(aw_health_reset(s.air->health, &unknown));
    assert_true(aw_health_reset(s.air->health, &known));
    assert_int_equal(scene_report(s.air, 0).verdict, AW_VERDICT_LEARNING);
    play(&s, 200);
    assert_latest(&s, 2, AW_CAUSE_STEP, AW_ENDING_RESET);
    assert_float_equal(scene_report(s.air, 0).baselines[0].baseline_db, -24, 0.2);
    scene_destroy(s.air);
}

static void assert_receiver_blamed(const stage *self, aw_sign sign)
{
    assert_latest(self, 1, AW_CAUSE_RECEIVER, AW_ENDING_NONE);
    assert_int_equal(self->air->alerts[0].sign, sign);
}

static void all_moving_together_is_the_receiver(void **state)
{
    (void)state;
    for (uint64_t seed = 0; seed < TRIALS; seed++) {
        stage s = settled(seed, 2 + seed % 3);
        s.air->common_k3 = -0.012 - 0.003 * (double)seed; /* at length beyond the EVM limit too */
        for (size_t i = 0; i < 8 * s.count; i++)          /* one by one, or in long turns */
            scene_rounds(s.air, &s.senders[i % s.count], 1, seed % 2 ? 1 : 40);
        play(&s, 300);
        assert_receiver_blamed(&s, AW_SIGN_TOGETHER);
        assert_int_equal(scene_report(s.air, 1).verdict, AW_VERDICT_MASKED);
        s.air->common_k3 = 0;
        play(&s, 400);
        assert_latest(&s, 2, AW_CAUSE_RECEIVER, AW_ENDING_RECOVERED);
        scene_destroy(s.air);
    }
}

static void all_drifting_together_is_the_receiver(void **state)
{
    (void)state;
    for (uint64_t seed = 0; seed < TRIALS / 4; seed++) {
        stage s = settled(seed, 2 + seed % 3);
        for (int i = 0; i < 2000; i++) {
            s.air->common_k3 -= 0.03 / 2000;
            play(&s, 1);
        }
        assert_receiver_blamed(&s, AW_SIGN_TOGETHER);
        scene_destroy(s.air);
    }
}

static void distortion_that_comes_with_a_stronger_signal_is_the_receiver(void **state)
{
    (void)state;
    for (uint64_t seed = 0; seed < TRIALS; seed++) {
        stage s = settled(seed, 1 + seed % SENDERS);
        s.air->receiver_k3 = -0.001;
        for (int i = 0; i < 1000; i++) { /* one comes closer, at once or little by little */
            s.senders[0].snr_db = 25 + 18 * (seed % 3 ? 1 : i / 1000.0);
            play(&s, 1);
        }
        assert_receiver_blamed(&s, AW_SIGN_LEVEL);
        scene_destroy(s.air);
    }
}

static void overload_from_the_start_shows_in_the_fading(void **state)
{
    (void)state;
    for (uint64_t seed = 0; seed < TRIALS; seed++) {
        stage s = {.air = scene_create(seed), .count = 1, .senders = {usual_sender(0, -30)}};
        s.senders[0].mcs = 7;
        s.air->receiver_k3 = -0.015;
        play_fading(&s, 1000, 7);
        assert_receiver_blamed(&s, AW_SIGN_LEVEL);
        scene_destroy(s.air);
    }
}

static void a_louder_transmitter_is_blamed_if_a_peer_as_loud_is_clean(void **state)
{
    (void)state;
    stage s = settled(7, 2);
    s.senders[1].snr_db = 33;
    s.senders[1].distortion_db = -45;
    play(&s, 50);
    s.senders[0].snr_db = 30;
    s.senders[0].distortion_db = -21;
    play(&s, 100);
    assert_latest(&s, 1, AW_CAUSE_STEP, AW_ENDING_NONE);
    scene_destroy(s.air);
}

static void clipped_frames_are_left_out_and_blame_the_receiver(void **state)
{
    (void)state;
    stage s = settled(0, 2);
    s.senders[0].clipped = 0.02F;
    s.senders[0].distortion_db = -15;
    play(&s, 200);
    assert_receiver_blamed(&s, AW_SIGN_CLIPPING);
    const aw_health_report report = scene_report(s.air, 0);
    assert_true(report.frames == 60 && report.clipped_frames == 200);
    assert_float_equal(report.baselines[0].now.distortion_db, -28, 0.3);
    s.senders[0] = usual_sender(0, -28);
    play(&s, 500);
    assert_latest(&s, 2, AW_CAUSE_RECEIVER, AW_ENDING_RECOVERED);
    scene_destroy(s.air);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_step_of_3_db_is_flagged_within_100_frames),
        cmocka_unit_test(a_step_is_flagged_while_the_others_are_silent),
        cmocka_unit_test(fading_does_not_excuse_a_step),
        cmocka_unit_test(a_slow_drift_is_not_taken_into_the_baseline),
        cmocka_unit_test(an_alert_clears_only_well_below_its_threshold),
        cmocka_unit_test(a_rise_at_several_rates_is_one_alert),
        cmocka_unit_test(the_limit_needs_no_change),
        cmocka_unit_test(a_reset_clears_the_alert_and_learns_anew),
        cmocka_unit_test(all_moving_together_is_the_receiver),
        cmocka_unit_test(all_drifting_together_is_the_receiver),
        cmocka_unit_test(distortion_that_comes_with_a_stronger_signal_is_the_receiver),
        cmocka_unit_test(overload_from_the_start_shows_in_the_fading),
        cmocka_unit_test(a_louder_transmitter_is_blamed_if_a_peer_as_loud_is_clean),
        cmocka_unit_test(clipped_frames_are_left_out_and_blame_the_receiver),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
