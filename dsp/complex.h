/* The sample type and the arithmetic that every stage shares. */
#pragma once

#include <complex.h>
#include <math.h>

typedef float complex aw_cf;

/* For arrays that kernels work on: any alignment will do, but this is the fastest. */
#define AW_ALIGNED _Alignas(64)

#define AW_PI 3.14159265358979323846

/* Builds a value from its parts without the multiplication that `re + im * I` implies. */
static inline aw_cf aw_complex(float re, float im)
{
    const union {
        float parts[2];
        aw_cf value;
    } pun = {.parts = {re, im}};
    return pun.value;
}

/* |z|² */
static inline float aw_power(aw_cf z)
{
    return crealf(z) * crealf(z) + cimagf(z) * cimagf(z);
}

/* The same angle within ±π. */
static inline double aw_wrap(double phase_rad)
{
    return phase_rad - 2 * AW_PI * (double)llrint(phase_rad * (1 / (2 * AW_PI)));
}

/* exp(j·phase). The phase may be many turns long. */
static inline aw_cf aw_phasor(double phase_rad)
{
    const float wrapped = (float)aw_wrap(phase_rad);
    return aw_complex(cosf(wrapped), sinf(wrapped));
}

static inline double aw_to_db(double power_ratio)
{
    return 10 * log10(power_ratio);
}

static inline double aw_from_db(double db)
{
    return pow(10, db / 10);
}

static inline int aw_min(int a, int b)
{
    return a < b ? a : b;
}

static inline int aw_max(int a, int b)
{
    return a > b ? a : b;
}

/* Unlike fminf() and fmaxf(), these cost no call. They give `b` if either is NaN. */
static inline float aw_smaller(float a, float b)
{
    return a < b ? a : b;
}

static inline float aw_larger(float a, float b)
{
    return a > b ? a : b;
}

/* How many steps of `step` it takes to cover `length`. */
static inline int aw_steps(int length, int step)
{
    return (length + step - 1) / step;
}

/* Brings a value within ±limit. NaN becomes +limit, as it does in the vector instructions. */
static inline float aw_clamp(float value, float limit)
{
    return aw_larger(aw_smaller(value, limit), -limit);
}
