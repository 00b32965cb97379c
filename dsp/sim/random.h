/* Seeded random numbers, so that every simulation can be repeated. */
#pragma once

#include <stddef.h>
#include <stdint.h>

#include "dsp/complex.h"

typedef struct {
    uint64_t state;
} aw_random;

/* Different streams of one seed are independent. */
aw_random aw_random_seeded(uint64_t seed, uint64_t stream);

uint64_t aw_random_bits(aw_random *random);

/* A whole number from `low` to `high`, both included. */
int aw_random_between(aw_random *random, int low, int high);

/* Uniform in [0, 1). */
double aw_random_uniform(aw_random *random);

/* Circular Gaussian, of unit power. */
aw_cf aw_random_gaussian(aw_random *random);

void aw_random_bytes(aw_random *random, uint8_t *bytes, size_t count);

/* Adds white Gaussian noise of the given power per sample. */
void aw_add_noise(aw_random *random, aw_cf *samples, size_t count, double power);
