/* Stable transmitters raise no alert. An argument gives a number of seeds to try. */
#include <stdlib.h>

#include "tests/daemon/health/scene.h"

enum { SENDERS = 20, RATES = 8, ESTIMATES = 1000000 };

static int seeds = 1;

typedef struct {
    double distortion_db[RATES]; /* each rate has a drive of its own */
    double mean_snr_db;
    double shadow_db;
    double wander_db;
    double scatter;
    int mcs;
} device;

static double between(aw_random *random, double low, double high)
{
    return low + (high - low) * aw_random_uniform(random);
}

static double normal(aw_random *random)
{
    return sqrt(2) * crealf(aw_random_gaussian(random));
}

static device make_device(aw_random *random)
{
    device made = {.mean_snr_db = between(random, 12, 38), .scatter = between(random, 0.6, 1.6)};
    const double cleanest_db = between(random, -48, -28);
    const double per_rate_db = between(random, 0, 2);
    for (int mcs = 0; mcs < RATES; mcs++)
        made.distortion_db[mcs] = cleanest_db + per_rate_db * (RATES - 1 - mcs);
    return made;
}

/* Rayleigh fading from frame to frame, over shadowing that drifts and now and then jumps. The
 * amplifier itself wanders by 0.15 dB rms. Frames too weak for any rate are lost. */
static bool next_frame(aw_random *random, device *state, sender *frame)
{
    static const double needed_snr_db[RATES] = {2, 4, 5, 8, 10, 13, 17, 19};
    static const int symbols[] = {1, 2, 4, 15, 60};
    state->shadow_db = 0.999 * state->shadow_db + 0.2 * normal(random);
    state->wander_db = 0.995 * state->wander_db + 0.015 * normal(random);
    if (aw_random_between(random, 1, 3000) == 1)
        state->mean_snr_db = between(random, 12, 38);
    if (aw_random_between(random, 1, 30) == 1)
        state->mcs = aw_random_between(random, 0, RATES - 1);
    frame->snr_db =
        state->mean_snr_db + state->shadow_db + aw_to_db(aw_power(aw_random_gaussian(random)));
    frame->mcs = state->mcs;
    while (frame->mcs >= 0 && frame->snr_db < needed_snr_db[frame->mcs])
        frame->mcs--;
    if (frame->mcs < 0)
        return false;
    frame->symbols = symbols[aw_random_between(random, 0, AW_COUNT(symbols) - 1)];
    frame->scatter = frame->symbols < 4 ? 1.6 : state->scatter;
    if (aw_random_between(random, 1, 200) == 1) /* an error bar that is plainly wrong */
        frame->scatter *= 20;
    frame->distortion_db = state->distortion_db[frame->mcs] + state->wander_db;
    return true;
}

static void a_million_estimates_raise_no_alert(void **state)
{
    (void)state;
    size_t alerts = 0;
    for (int seed = 1; seed <= seeds; seed++) {
        scene *air = scene_create((uint64_t)seed);
        device devices[SENDERS];
        for (int i = 0; i < SENDERS; i++)
            devices[i] = make_device(&air->random);
        while (air->health->serial < ESTIMATES) {
            sender frame =
                usual_sender((uint32_t)aw_random_between(&air->random, 0, SENDERS - 1), 0);
            if (next_frame(&air->random, &devices[frame.number], &frame))
                scene_send(air, &frame);
        }
        for (size_t i = 0; i < air->alert_count; i++)
            print_message("seed %d: %s\n", seed, aw_alert_message(&air->alerts[i]).text);
        alerts += air->alert_count;
        for (uint32_t i = 0; i < SENDERS; i++) /* they were being watched, and not merely ignored */
            assert_int_equal(scene_report(air, i).verdict, AW_VERDICT_OK);
        scene_destroy(air);
    }
    assert_int_equal(alerts, 0);
}

int main(int argc, char **argv)
{
    if (argc > 1)
        seeds = (int)strtol(argv[1], NULL, 10);
    const struct CMUnitTest tests[] = {cmocka_unit_test(a_million_estimates_raise_no_alert)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
