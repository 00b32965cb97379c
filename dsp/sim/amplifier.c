#include "dsp/sim/amplifier.h"

#include <stdbool.h>

enum { POWER_STEPS = 3000 };

/* Averages are over a Gaussian signal, whose power is exponential, up to 30 times its mean. */
static const double POWER_STEP = 0.01;

/* E[|x|^(p+1)] for p = 3, 5 and 7: what T(p) tends to with many tones. */
static const float GAUSSIAN_GAINS[] = {2, 6, 24};

const char *aw_amplifier_name(aw_amplifier_kind kind)
{
    static const char *const names[AW_AMPLIFIER_KIND_COUNT] = {"ideal", "rapp", "saleh", "ghorbani",
                                                               "polynomial"};
    return names[kind];
}

static bool saturates(const aw_amplifier *amplifier)
{
    return amplifier->kind != AW_AMPLIFIER_IDEAL && amplifier->kind != AW_AMPLIFIER_POLYNOMIAL;
}

const char *aw_amplifier_problem(const aw_amplifier *amplifier)
{
    if (amplifier->kind == AW_AMPLIFIER_RAPP &&
        !(amplifier->smoothness >= 1 && amplifier->smoothness <= 20))
        return "the smoothness is not between 1 and 20";
    if (saturates(amplifier) && !(amplifier->backoff_db >= 2 && amplifier->backoff_db <= 60))
        return "the back-off is not between 2 and 60 dB";
    for (int t = 0; amplifier->kind == AW_AMPLIFIER_POLYNOMIAL && t < 3; t++)
        if (!(cabsf(amplifier->c[t]) <= 1))
            return "a coefficient is larger than 1";
    return NULL;
}

/* Each curve gives the complex gain at an input power, and saturates at an amplitude of one. */

static aw_cf rapp_gain(float smoothness, float power)
{
    if (smoothness == 2)
        return 1 / sqrtf(1 + power);
    return powf(1 + powf(power, smoothness / 2), -1 / smoothness);
}

/* The travelling-wave tube that Saleh fitted (IEEE Trans. Commun. 29, 1981). */
static aw_cf saleh_gain(float power)
{
    const float saturation = 1.00576F;
    return 2.1587F / saturation / (1 + 1.1517F * power) *
           aw_phasor(4.0033F * power / (1 + 9.1040F * power));
}

/* The transistor that Ghorbani and Sheikhan fitted (1991). It also distorts small signals. */
static aw_cf ghorbani_gain(float power)
{
    const float saturation = 1.04276F;
    const float r = sqrtf(power) + 1e-12F;
    const float rising = powf(r, 1.5413F);
    const float turning = powf(r, 2.0965F);
    const float amplitude = 8.1081F * rising / (1 + 6.5202F * rising) - 0.0718F * r;
    return amplitude / (saturation * r) *
           aw_phasor(4.6645F * turning / (1 + 10.88F * turning) - 0.003F * r);
}

static aw_cf polynomial_gain(const aw_cf *c, float power)
{
    aw_cf gain = 1;
    float raised = 1;
    for (int t = 0; t < 3; t++) {
        raised *= power;
        gain += c[t] * (raised - GAUSSIAN_GAINS[t]);
    }
    return gain;
}

static aw_cf gain_at(const aw_driven_amplifier *driven, float signal_power)
{
    const aw_amplifier *amplifier = &driven->amplifier;
    const float power = signal_power * driven->input_gain * driven->input_gain;
    const float scale = driven->input_gain * driven->output_gain;
    switch (amplifier->kind) {
    case AW_AMPLIFIER_RAPP:
        return scale * rapp_gain((float)amplifier->smoothness, power);
    case AW_AMPLIFIER_SALEH:
        return scale * saleh_gain(power);
    case AW_AMPLIFIER_GHORBANI:
        return scale * ghorbani_gain(power);
    case AW_AMPLIFIER_POLYNOMIAL:
        return scale * polynomial_gain(amplifier->c, power);
    default:
        return scale;
    }
}

static double power_at(int step)
{
    return (step + 0.5) * POWER_STEP;
}

/* The share of the signal's energy that comes at this step's power. */
static double weight_at(int step)
{
    return power_at(step) * exp(-power_at(step)) * POWER_STEP;
}

static double output_power(const aw_driven_amplifier *driven)
{
    double sum = 0;
    for (int step = 0; step < POWER_STEPS / 2; step++)
        sum += weight_at(step) * aw_power(gain_at(driven, (float)power_at(step)));
    return sum;
}

aw_driven_amplifier aw_amplifier_drive(const aw_amplifier *amplifier)
{
    aw_driven_amplifier driven = {*amplifier, 1, 1};
    if (amplifier->kind == AW_AMPLIFIER_IDEAL)
        return driven;
    /* Beyond unit drive the output of the two fitted curves falls again. */
    double low_db = -80;
    double high_db = amplifier->kind == AW_AMPLIFIER_RAPP ? 30 : 0;
    while (saturates(amplifier) && high_db - low_db > 1e-3) {
        const double middle_db = (low_db + high_db) / 2;
        driven.input_gain = (float)sqrt(aw_from_db(middle_db));
        *(output_power(&driven) < aw_from_db(-amplifier->backoff_db) ? &low_db : &high_db) =
            middle_db;
    }
    driven.output_gain = (float)(1 / sqrt(output_power(&driven)));
    return driven;
}

void aw_amplify(const aw_driven_amplifier *driven, aw_cf *samples, size_t count)
{
    for (size_t i = 0; i < count && driven->amplifier.kind != AW_AMPLIFIER_IDEAL; i++)
        samples[i] *= gain_at(driven, aw_power(samples[i]));
}

/* x·1, x·(P − 2) and x·(P² − 6P + 6) are orthogonal, with energies 1, 2 and 12. Of the last two,
 * 2/3 and 11/20 fall inside a flat band. */
aw_pa_figures aw_amplifier_truth(const aw_amplifier *amplifier)
{
    aw_pa_figures figures = {.basis = AW_BASIS_PAYLOAD, .distortion_db = NAN};
    if (amplifier->kind == AW_AMPLIFIER_IDEAL)
        return figures;
    const aw_driven_amplifier driven = aw_amplifier_drive(amplifier);
    double complex alpha = 0;
    double complex cubic = 0;
    double complex quintic = 0;
    for (int step = 0; step < POWER_STEPS; step++) {
        const double power = power_at(step);
        const double complex gain = weight_at(step) * gain_at(&driven, (float)power);
        alpha += gain;
        cubic += gain * (power - 2) / 2;
        quintic += gain * (power * power - 6 * power + 6) / 12;
    }
    figures.k3 = (aw_cf)(cubic / alpha);
    figures.c5 = (aw_cf)(quintic / alpha);
    figures.c3 = figures.k3 - 6 * figures.c5;
    figures.distortion_db =
        (float)aw_to_db(2 * aw_power(figures.k3) * 2 / 3 + 12 * aw_power(figures.c5) * 11 / 20);
    return figures;
}
