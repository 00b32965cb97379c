#include "dsp/sim/convergence.h"

#include "dsp/ofdm/modem.h"
#include "dsp/pa/estimator.h"
#include "dsp/sim/random.h"

enum { FFT_SIZE = 128, TONES = 120, SYMBOLS = 2, OVERSAMPLING = 4, CALIBRATION_SYMBOLS = 4000 };

struct aw_convergence {
    aw_cf samples[FFT_SIZE * OVERSAMPLING];
    aw_cf sent[SYMBOLS][TONES];
    aw_cf received[SYMBOLS][TONES];
    aw_arena *arena;
    aw_kernels kernels;
    aw_tone_plan plan;
    aw_modem *modem;
    aw_pa_estimator *estimator;
    aw_driven_amplifier amplifier;
    aw_pa_series series;
    aw_cf alpha; /* the amplifier's mean gain, which a channel estimate is meant to include */
};

static void send_symbol(aw_convergence *experiment, aw_random *random, int index)
{
    for (int k = 0; k < TONES; k++)
        experiment->sent[index][k] =
            aw_phasor(AW_PI / 4 * (2 * aw_random_between(random, 0, 3) + 1));
    aw_modem_to_time(experiment->modem, &experiment->plan, experiment->sent[index],
                     experiment->samples);
    aw_amplify(&experiment->amplifier, experiment->samples, (size_t)FFT_SIZE * OVERSAMPLING);
    aw_modem_to_tones(experiment->modem, &experiment->plan, experiment->samples,
                      experiment->received[index]);
}

static aw_cf mean_gain(aw_convergence *experiment)
{
    aw_random random = aw_random_seeded(0, 0);
    double complex sum = 0;
    for (int i = 0; i < CALIBRATION_SYMBOLS; i++) {
        send_symbol(experiment, &random, 0);
        sum += experiment->kernels.dot(experiment->received[0], experiment->sent[0], TONES);
    }
    return (aw_cf)(sum / (CALIBRATION_SYMBOLS * TONES));
}

aw_convergence *aw_convergence_create(const aw_amplifier *amplifier, int order)
{
    aw_arena *arena = aw_arena_create();
    aw_convergence *experiment = AW_NEW(arena, aw_convergence, 1);
    if (!experiment)
        return aw_arena_finish(arena, NULL);
    const aw_constellation qpsk = aw_constellation_of(2);
    experiment->arena = arena;
    experiment->kernels = aw_kernels_for(AW_CPU_AUTO);
    aw_tone_plan_start(&experiment->plan, FFT_SIZE);
    for (int k = 0; k < TONES; k++)
        aw_tone_plan_add(&experiment->plan, k - TONES / 2, false, 1);
    experiment->modem = aw_modem_create(arena, &experiment->kernels, FFT_SIZE, OVERSAMPLING);
    experiment->estimator = aw_pa_estimator_create(
        arena, &experiment->kernels, (aw_pa_limits){FFT_SIZE, SYMBOLS * TONES, OVERSAMPLING});
    experiment->amplifier = aw_amplifier_drive(amplifier);
    experiment->series = aw_pa_power_series(order, TONES, &qpsk);
    if (aw_arena_ok(arena))
        experiment->alpha = mean_gain(experiment);
    return aw_arena_finish(arena, experiment);
}

void aw_convergence_destroy(aw_convergence *experiment)
{
    if (experiment)
        aw_arena_destroy(experiment->arena);
}

static double mean_square_difference(const aw_cf *a, const aw_cf *b, aw_cf scale_b)
{
    double sum = 0;
    for (int k = 0; k < TONES; k++)
        sum += aw_power(a[k] - scale_b * b[k]);
    return sum / TONES;
}

aw_learning_curve aw_convergence_run(aw_convergence *experiment, uint64_t seed, uint64_t index,
                                     double snr_db)
{
    aw_random random = aw_random_seeded(seed, index);
    aw_cf truth[TONES];
    for (int k = 0; k < TONES; k++)
        truth[k] = aw_phasor(2 * AW_PI * aw_random_uniform(&random));
    for (int m = 0; m < SYMBOLS; m++) {
        send_symbol(experiment, &random, m);
        experiment->kernels.multiply(experiment->received[m], experiment->received[m], truth, 1,
                                     TONES);
        aw_add_noise(&random, experiment->received[m], TONES, aw_from_db(-snr_db));
    }

    aw_pa_estimator *estimator = experiment->estimator;
    aw_pa_model model = {.series = experiment->series};
    aw_pa_take_sent(estimator, &model.series,
                    &(aw_symbols){&experiment->plan, experiment->sent[0], SYMBOLS}, NULL);
    aw_pa_take_received(estimator,
                        &(aw_symbols){&experiment->plan, experiment->received[0], SYMBOLS});
    aw_learning_curve curve = {0};
    for (int iteration = 0; iteration <= AW_CONVERGENCE_ITERATIONS; iteration++) {
        aw_channel channel;
        aw_pa_fit_channel(estimator, &model, &channel);
        curve.channel_error[iteration] =
            mean_square_difference(channel.gain, truth, experiment->alpha);
        for (int m = 0; m < SYMBOLS; m++) {
            aw_cf predicted[TONES];
            aw_pa_predict(estimator, &channel, &model, m, 1, predicted);
            curve.misfit[iteration] +=
                mean_square_difference(experiment->received[m], predicted, 1) / SYMBOLS;
        }
        aw_pa_fit_amplifier(estimator, &channel, &model);
    }
    return curve;
}
