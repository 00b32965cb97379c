#include "dsp/pa/series.h"

/* A product of order p = 2q + 1 copies S[k] when its q + 1 plain factors are its q conjugated ones
 * and tone k. Counting their orderings, with P = |S|²,
 *
 *     T(p)[k] = q!·(q+1)! · the coefficient of z^q in G(P[k]·z) · Π over i ≠ k of F(P[i]·z),
 *     F(z) = Σ z^a / (a!·a!),   G(z) = Σ z^a / (a!·(a+1)!).
 */
enum { LENGTH = AW_PA_MAX_ENVELOPE_TERMS + 1 };

typedef struct {
    double at[LENGTH];
} polynomial;

static const double FACTORIAL[LENGTH + 1] = {1, 1, 2, 6, 24};

static polynomial product(polynomial a, polynomial b)
{
    polynomial result = {0};
    for (int i = 0; i < LENGTH; i++)
        for (int j = 0; i + j < LENGTH; j++)
            result.at[i + j] += a.at[i] * b.at[j];
    return result;
}

/* The divisor starts with one. */
static polynomial quotient(polynomial a, polynomial divisor)
{
    for (int i = 1; i < LENGTH; i++)
        for (int j = 1; j <= i; j++)
            a.at[i] -= divisor.at[j] * a.at[i - j];
    return a;
}

static polynomial raised(polynomial base, int exponent)
{
    polynomial result = {{1}};
    for (; exponent > 0; exponent /= 2, base = product(base, base))
        result = exponent % 2 ? product(result, base) : result;
    return result;
}

/* F, or G for the tone that is copied, given the powers of P. */
static polynomial factor(polynomial powers, bool copied)
{
    for (int a = 0; a < LENGTH; a++)
        powers.at[a] /= FACTORIAL[a] * FACTORIAL[a + copied];
    return powers;
}

static double gain_from(polynomial all_factors, int order, int tones)
{
    const int q = aw_min(aw_max((order - 1) / 2, 0), AW_PA_MAX_ENVELOPE_TERMS);
    return FACTORIAL[q] * FACTORIAL[q + 1] * all_factors.at[q] / pow(tones, q);
}

static polynomial powers_of(aw_cf value)
{
    polynomial powers = {{1}};
    for (int a = 1; a < LENGTH; a++)
        powers.at[a] = powers.at[a - 1] * aw_power(value);
    return powers;
}

void aw_pa_tone_gains(int order, const aw_cf *row, int tones, double *gains)
{
    polynomial all = {{1}};
    for (int k = 0; k < tones; k++)
        all = product(all, factor(powers_of(row[k]), false));
    for (int k = 0; k < tones; k++) {
        const polynomial others = quotient(all, factor(powers_of(row[k]), false));
        gains[k] = gain_from(product(others, factor(powers_of(row[k]), true)), order, tones);
    }
}

static polynomial average_factors(int tones, const aw_constellation *constellation)
{
    polynomial moments = {{1}};
    for (int a = 1; a < LENGTH; a++)
        moments.at[a] = aw_constellation_moment(constellation, a);
    return product(raised(factor(moments, false), tones - 1), factor(moments, true));
}

double aw_pa_average_gain(int order, int tones, const aw_constellation *constellation)
{
    return gain_from(average_factors(tones, constellation), order, tones);
}

aw_pa_series aw_pa_power_series(int order, int tones, const aw_constellation *constellation)
{
    const polynomial factors = average_factors(tones, constellation);
    aw_pa_series series = {.envelope_terms = (order - 1) / 2};
    for (int t = 0; t < series.envelope_terms; t++)
        series.gain[t] = (float)gain_from(factors, 2 * t + 3, tones);
    return series;
}

aw_pa_series aw_pa_bounded_series(int terms, float bound)
{
    /* Bussgang's gain E[|x|²·u^(t+1)] for a Gaussian x, whose power is exponential. */
    const double step = 0.02;
    aw_pa_series series = {.envelope_terms = terms, .softness = 1 / bound};
    for (int i = 0; i < 1500; i++) {
        const double power = (i + 0.5) * step;
        double term = power * exp(-power) * step;
        for (int t = 0; t < terms; t++) {
            term *= power / (1 + power / bound);
            series.gain[t] += (float)term;
        }
    }
    return series;
}
