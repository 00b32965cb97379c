/* Memoryless power amplifiers, driven by a signal of unit mean power. */
#pragma once

#include <stddef.h>

#include "dsp/pa/figures.h"

typedef enum {
    AW_AMPLIFIER_IDEAL,
    AW_AMPLIFIER_RAPP,
    AW_AMPLIFIER_SALEH,
    AW_AMPLIFIER_GHORBANI,
    AW_AMPLIFIER_POLYNOMIAL,
    AW_AMPLIFIER_KIND_COUNT,
} aw_amplifier_kind;

/* All zeros is the ideal amplifier. */
typedef struct {
    aw_amplifier_kind kind;
    double backoff_db; /* Rapp, Saleh, Ghorbani: saturated power over mean output power */
    double smoothness; /* Rapp: the paper's v, which is twice the p of most texts */
    aw_cf c[3];        /* polynomial: c3, c5 and c7, in the units that packets report */
} aw_amplifier;

/* "ideal", "rapp", "saleh", "ghorbani" or "polynomial". */
const char *aw_amplifier_name(aw_amplifier_kind kind);

/* NULL if the amplifier can be simulated, or else a phrase that says why not. */
const char *aw_amplifier_problem(const aw_amplifier *amplifier);

/* The figures that a noiseless measurement on a very long frame of many tones would give. */
aw_pa_figures aw_amplifier_truth(const aw_amplifier *amplifier);

/* An amplifier with its drive worked out, which takes a search. */
typedef struct {
    aw_amplifier amplifier;
    float input_gain;  /* gives the back-off asked for */
    float output_gain; /* restores unit mean power */
} aw_driven_amplifier;

aw_driven_amplifier aw_amplifier_drive(const aw_amplifier *amplifier);

/* Amplifies in place. Oversample first, or the distortion aliases. */
void aw_amplify(const aw_driven_amplifier *driven, aw_cf *samples, size_t count);
