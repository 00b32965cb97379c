/* libampwatch in an OFDM link that is not Wi-Fi: 200 tones of 64-QAM, through a hard-driven
 * amplifier and an echo. It counts wrong tones with a plain equaliser, and with the canceller.
 *
 *     cc ofdm_receiver.c -o ofdm_receiver $(pkg-config --cflags --libs ampwatch) -lm
 */
#include <ampwatch.h>
#include <complex.h>
#include <math.h>
#include <stdint.h>
#include <stdio.h>

enum { TONES = 200, SAMPLES = 1024, TRAINING = 8, SYMBOLS = 48, BITS_PER_TONE = 6 };

static int subcarriers[TONES];
static float complex turns[SAMPLES];
static float complex sent[SYMBOLS][TONES], received[SYMBOLS][TONES];

/* From 0 to 1. */
static float uniform(void)
{
    static uint64_t state = 1;
    state = state * 6364136223846793005U + 1442695040888963407U;
    return (float)(state >> 40) / (1 << 24);
}

/* The nearest of 64-QAM's eight levels, at unit mean power. */
static float slice(float value)
{
    const float step = 1 / sqrtf(42);
    return step * fmaxf(-7, fminf(7, 2 * floorf(value / step / 2) + 1));
}

static float complex decide(float complex tone)
{
    return slice(crealf(tone)) + I * slice(cimagf(tone));
}

static float complex turn(int subcarrier, int sample)
{
    return turns[(subcarrier + SAMPLES) * sample % SAMPLES];
}

/* Everything between the transmitter's tones and the receiver's FFT. */
static void transmit(const float complex *tones, float complex *out)
{
    float complex samples[SAMPLES];
    for (int n = 0; n < SAMPLES; n++) {
        float complex x = 0;
        for (int k = 0; k < TONES; k++)
            x += tones[k] * turn(subcarriers[k], n) / sqrtf(TONES);
        samples[n] = x / sqrtf(1 + powf(cabsf(x), 2) / 3); /* Rapp's amplifier */
    }
    for (int k = 0; k < TONES; k++) {
        float complex y = 0;
        for (int n = 0; n < SAMPLES; n++)
            y += samples[n] * turn(-subcarriers[k], n) * sqrtf(TONES) / SAMPLES;
        const float complex noise = 0.03F * (uniform() - 0.5F + I * (uniform() - 0.5F));
        out[k] = y * (1 + 0.4F * turn(-subcarriers[k], 20)) + noise;
    }
}

static void simulate(void)
{
    for (int n = 0; n < SAMPLES; n++)
        turns[n] = cexpf(2 * I * acosf(-1) * (float)n / SAMPLES);
    for (int k = 0; k < TONES; k++)
        subcarriers[k] = k - TONES / 2 + (k >= TONES / 2); /* none at DC */
    for (int m = 0; m < SYMBOLS; m++) {
        for (int k = 0; k < TONES; k++)
            sent[m][k] = decide((uniform() - 0.5F + I * (uniform() - 0.5F)) * 16 / sqrtf(42));
        transmit(sent[m], received[m]);
    }
}

static int count_wrong(const float complex *tones, const float complex *truth)
{
    int wrong = 0;
    for (int k = 0; k < TONES; k++)
        wrong += cabsf(decide(tones[k]) - truth[k]) > 0.01F;
    return wrong;
}

int main(void)
{
    simulate();

    aw_canceller *canceller = NULL;
    aw_canceller_status status =
        aw_canceller_create(&canceller, subcarriers, NULL, TONES, 0, 5, TRAINING);
    if (status == AW_CANCELLER_OK)
        status = aw_canceller_estimate(canceller, (aw_iq *)received, (aw_iq *)sent, TRAINING,
                                       BITS_PER_TONE);
    if (status != AW_CANCELLER_OK) {
        printf("libampwatch %s: %s\n", aw_version(), aw_canceller_explain(status));
        return 1;
    }

    float complex channel[TONES];
    aw_canceller_channel(canceller, (aw_iq *)channel);
    int plain = 0, cancelled = 0;
    for (int m = TRAINING; m < SYMBOLS; m++) {
        float complex tones[TONES];
        for (int k = 0; k < TONES; k++)
            tones[k] = received[m][k] / channel[k];
        plain += count_wrong(tones, sent[m]);
        aw_canceller_compensate(canceller, (aw_iq *)received[m], NULL, (aw_iq *)tones);
        cancelled += count_wrong(tones, sent[m]);
    }

    const aw_iq c3 = aw_canceller_coefficient(canceller, 3);
    printf("c3 = %.3f%+.3fj; of %d tones, %d are wrong when equalised and %d when compensated\n",
           c3.re, c3.im, (SYMBOLS - TRAINING) * TONES, plain, cancelled);
    aw_canceller_destroy(canceller);
    return 0;
}
