#include "dsp/sim/random.h"

/* SplitMix64 (Steele, Lea and Flood): a counter through a strong mixing function. */
static uint64_t mixed(uint64_t value)
{
    value = (value ^ value >> 30) * UINT64_C(0xBF58476D1CE4E5B9);
    value = (value ^ value >> 27) * UINT64_C(0x94D049BB133111EB);
    return value ^ value >> 31;
}

aw_random aw_random_seeded(uint64_t seed, uint64_t stream)
{
    return (aw_random){mixed(mixed(seed + 1) + stream)};
}

uint64_t aw_random_bits(aw_random *random)
{
    random->state += UINT64_C(0x9E3779B97F4A7C15);
    return mixed(random->state);
}

int aw_random_between(aw_random *random, int low, int high)
{
    return (int)(low + (int64_t)(aw_random_bits(random) % (uint64_t)((int64_t)high - low + 1)));
}

double aw_random_uniform(aw_random *random)
{
    return (double)(aw_random_bits(random) >> 11) * 0x1p-53;
}

/* Marsaglia's polar method. */
aw_cf aw_random_gaussian(aw_random *random)
{
    for (;;) {
        const uint64_t bits = aw_random_bits(random);
        const aw_cf point =
            aw_complex((float)(int32_t)bits, (float)(int32_t)(bits >> 32)) * 0x1p-31F;
        const float power = aw_power(point);
        if (power < 1 && power > 0)
            return point * sqrtf(-logf(power) / power);
    }
}

void aw_random_bytes(aw_random *random, uint8_t *bytes, size_t count)
{
    for (size_t i = 0; i < count; i++)
        bytes[i] = (uint8_t)aw_random_bits(random);
}

void aw_add_noise(aw_random *random, aw_cf *samples, size_t count, double power)
{
    const float amplitude = (float)sqrt(power);
    for (size_t i = 0; i < count && power > 0; i++)
        samples[i] += amplitude * aw_random_gaussian(random);
}
