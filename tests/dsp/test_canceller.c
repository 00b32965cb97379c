/* libampwatch through its installed interface alone, against an amplifier worked out here. */
#include <ampwatch.h>
#include <complex.h>
#include <math.h>

#include "tests/testing.h"

enum { MOST_TONES = 488, SYMBOLS = 4, SAMPLES = 2048, PILOTS = 2 };

static const double complex true_c3 = -0.03 + 0.01 * I;

typedef struct {
    int tones;
    int subcarriers[MOST_TONES];
    float complex rotations[MOST_TONES];
    float complex sent[SYMBOLS * MOST_TONES], received[SYMBOLS * MOST_TONES];
} signal;

static float level(unsigned *state)
{
    *state = *state * 1664525 + 1013904223;
    return (float)(2 * (int)(*state >> 30) - 3) / sqrtf(10);
}

static double complex gain_at(int subcarrier)
{
    return 0.01 * (1 + 0.3 * cexp(0.1 * I * subcarrier));
}

static void amplify(const signal *s, const float complex *sent, float complex *received)
{
    double complex turns[SAMPLES], out[MOST_TONES] = {0};
    for (int n = 0; n < SAMPLES; n++)
        turns[n] = cexp(2 * I * M_PI * n / SAMPLES);
    for (int n = 0; n < SAMPLES; n++) {
        double complex x = 0;
        for (int k = 0; k < s->tones; k++)
            x += sent[k] * s->rotations[k] * turns[(SAMPLES + s->subcarriers[k]) * n % SAMPLES];
        const double complex y = x * (1 + true_c3 * (pow(cabs(x), 2) / s->tones - 2));
        for (int k = 0; k < s->tones; k++)
            out[k] += y * turns[(SAMPLES - s->subcarriers[k]) * n % SAMPLES] / SAMPLES;
    }
    for (int k = 0; k < s->tones; k++)
        received[k] = (float complex)(out[k] / s->rotations[k] * gain_at(s->subcarriers[k]));
}

/* 16-QAM on every `step`th subcarrier, listed from the top down. */
static void make_signal(signal *s, int highest, int step, int tones)
{
    unsigned state = 1;
    s->tones = tones;
    for (int k = 0; k < tones; k++) {
        s->subcarriers[k] = highest - k * step;
        s->rotations[k] = k % 3 ? 1 : I;
    }
    for (int i = 0; i < SYMBOLS * tones; i++) {
        const float real = level(&state);
        s->sent[i] = real + I * level(&state);
    }
    for (int m = 0; m < SYMBOLS; m++)
        amplify(s, s->sent + m * tones, s->received + m * tones);
}

static double error_db(const float complex *a, const float complex *b, int count)
{
    double sum = 0;
    for (int k = 0; k < count; k++)
        sum += pow(cabsf(a[k] - b[k]), 2);
    return 10 * log10(sum / count);
}

static void check_plan(int highest, int step, int tones, int order)
{
    static signal s;
    make_signal(&s, highest, step, tones);
    aw_canceller *canceller = NULL;
    assert_int_equal(aw_canceller_create(&canceller, s.subcarriers, (aw_iq *)s.rotations,
                                         tones - PILOTS, PILOTS, order, SYMBOLS),
                     AW_CANCELLER_OK);
    assert_int_equal(
        aw_canceller_estimate(canceller, (aw_iq *)s.received, (aw_iq *)s.sent, SYMBOLS - 1, 4),
        AW_CANCELLER_OK);
    const aw_iq c3 = aw_canceller_coefficient(canceller, 3);
    assert_true(cabs(c3.re + I * c3.im - true_c3) < 0.002);

    float complex out[MOST_TONES];
    aw_canceller_channel(canceller, (aw_iq *)out);
    for (int k = 0; k < tones; k++)
        assert_true(cabs(out[k] / gain_at(s.subcarriers[k]) - 1) < 0.01);

    float complex *received = s.received + (SYMBOLS - 1) * tones;
    float complex *sent = s.sent + (SYMBOLS - 1) * tones;
    aw_canceller_compensate_with(canceller, (aw_iq *)received, (aw_iq *)sent, (aw_iq *)out);
    assert_true(error_db(out, sent, tones) < -50);
    aw_canceller_compensate(canceller, (aw_iq *)received, (aw_iq *)sent + tones - PILOTS,
                            (aw_iq *)received);
    assert_true(error_db(received, sent, tones) < -50);
    aw_canceller_destroy(canceller);
}

static void any_plan_gives_the_amplifier_back(void **state)
{
    (void)state;
    check_plan(6, 1, 13, 3);
    check_plan(31, 1, 64, 5);
    check_plan(255, 3, 45, 7);
    check_plan(231, 1, MOST_TONES, 5);
}

static void bad_plans_are_refused(void **state)
{
    (void)state;
    int subcarriers[MOST_TONES + 1];
    for (int k = 0; k <= MOST_TONES; k++)
        subcarriers[k] = k - 250;
    const aw_iq no_size[8] = {{0}};
    aw_canceller *c = NULL;
    assert_int_equal(aw_canceller_create(&c, subcarriers, NULL, 8, 0, 4, 2),
                     AW_CANCELLER_BAD_ARGUMENT);
    assert_int_equal(aw_canceller_create(&c, subcarriers, NULL, MOST_TONES, 1, 3, 2),
                     AW_CANCELLER_BAD_PLAN);
    assert_int_equal(aw_canceller_create(&c, subcarriers, NULL, 9, SIZE_MAX, 3, 2),
                     AW_CANCELLER_BAD_PLAN);
    assert_int_equal(aw_canceller_create(&c, subcarriers, no_size, 8, 0, 3, 2),
                     AW_CANCELLER_BAD_PLAN);
    const int wrong[] = {subcarriers[1], 256, -257};
    for (size_t i = 0; i < sizeof wrong / sizeof *wrong; i++) {
        subcarriers[0] = wrong[i];
        assert_int_equal(aw_canceller_create(&c, subcarriers, NULL, 8, 0, 3, 2),
                         AW_CANCELLER_BAD_PLAN);
    }
    assert_null(c);
}

static void bad_symbols_are_refused(void **state)
{
    (void)state;
    static signal s;
    make_signal(&s, 8, 1, 16);
    aw_iq *received = (aw_iq *)s.received, *sent = (aw_iq *)s.sent, out[16];
    aw_canceller *c = NULL;
    aw_canceller_create(&c, s.subcarriers, NULL, 14, 2, 5, 2);
    assert_int_equal(aw_canceller_compensate(c, received, sent, out), AW_CANCELLER_NO_ESTIMATE);
    assert_int_equal(aw_canceller_estimate(c, received, sent, 3, 4), AW_CANCELLER_BAD_ARGUMENT);
    assert_int_equal(aw_canceller_estimate(c, received, sent, 2, 3), AW_CANCELLER_BAD_ARGUMENT);
    assert_int_equal(aw_canceller_estimate(c, received, sent, 1, 4), AW_CANCELLER_INSEPARABLE);
    assert_true(aw_canceller_coefficient(c, 3).re == 0);
    assert_int_equal(aw_canceller_compensate(c, received, NULL, out), AW_CANCELLER_BAD_ARGUMENT);
    received[3].im = NAN;
    assert_int_equal(aw_canceller_compensate(c, received, sent, out), AW_CANCELLER_BAD_ARGUMENT);
    aw_canceller_destroy(c);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(any_plan_gives_the_amplifier_back),
        cmocka_unit_test(bad_plans_are_refused),
        cmocka_unit_test(bad_symbols_are_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
