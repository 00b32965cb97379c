#include "dsp/kernels/simd/lanes.h"

enum {
    VECTORS = AW_TRELLIS_STATES / BYTES,
    QUAD_STEPS = 8, /* whose soft bits fill a quad */
};

typedef int8_t signed_bytes __attribute__((vector_size(BYTES)));

#define EIGHT(n) n, (n) + 1, (n) + 2, (n) + 3, (n) + 4, (n) + 5, (n) + 6, (n) + 7

/* `first`, `first` + 1, … A compiler works out whatever follows from these alone. */
SPECIALISED bytes counting_from(int first)
{
    static const union {
        uint8_t numbers[AW_TRELLIS_STATES];
        bytes vector;
    } counting = {
        {EIGHT(0), EIGHT(8), EIGHT(16), EIGHT(24), EIGHT(32), EIGHT(40), EIGHT(48), EIGHT(56)}};
    return counting.vector + (uint8_t)first;
}

/* What soft bits hold against a zero, or against a one where `one` is all ones. */
static bytes contradiction(bytes soft, bytes one)
{
    const bytes against = (soft ^ one) - one;
    return against & (bytes)((signed_bytes)against > 0);
}

/* The cost of each of the four pairs of coded bits: one word a step. May write a vector too far. */
static void find_branch_costs(int32_t *costs, const int8_t *soft)
{
    const bytes pair = counting_from(0) & 3;
    /* Unrolled, the words would be picked out of registers, which is slower than loading them. */
#pragma GCC unroll 1
    for (int quad = 0; quad < AW_TRELLIS_RUN; quad += QUAD_STEPS) {
        const bytes given = splat_quad(soft + 2 * quad);
        for (int step = 0; step < QUAD_STEPS; step += FLOATS) {
            const bytes first = counting_from(4 * step) >> 2 << 1 & 15;
            const bytes both = contradiction(look_up(given, first), -(pair & 1)) +
                               contradiction(look_up(given, first + 1), -(pair >> 1));
            store(costs + quad + step, (floats)both);
        }
    }
}

/* aw_trellis_pair() for a vector of states. The code is linear, so each bit adds its own. */
SPECIALISED bytes own_pairs(int vector, int phase)
{
    bytes pairs = {0};
#pragma GCC unroll AW_TRELLIS_PHASES
    for (int bit = 0; bit < AW_TRELLIS_PHASES; bit++)
        pairs ^= -(counting_from(vector * BYTES) >> bit & 1) &
                 (uint8_t)aw_trellis_pair(1U << bit, phase);
    return pairs;
}

/* The costs of the states that differ from a vector's in this bit. */
SPECIALISED bytes partners(const bytes *costs, int vector, int bit)
{
    if (bit >= BYTES)
        return costs[vector ^ bit / BYTES];
    if (bit >= 16)
        return swap_quads(costs[vector], bit / 16);
    return look_up(costs[vector], (counting_from(0) & 15) ^ (uint8_t)bit);
}

SPECIALISED void step(bytes *costs, uint64_t *decision, int32_t branch_costs, int phase)
{
    const bytes branch = (bytes)((integers){0} + branch_costs);
    bytes next[VECTORS];
    bytes kept[VECTORS];
#pragma GCC unroll 4
    for (int v = 0; v < VECTORS; v++) {
        const bytes pairs = own_pairs(v, phase);
        kept[v] = add_saturated(costs[v], look_up(branch, pairs));
        next[v] = least_bytes(
            kept[v], add_saturated(partners(costs, v, 1 << phase), look_up(branch, pairs ^ 3)));
    }
    store_equalities(decision, next, kept);
#pragma GCC unroll 4
    for (int v = 0; v < VECTORS; v++)
        costs[v] = next[v];
}

SPECIALISED void step_and_level(bytes *costs, uint64_t *decisions, const int32_t *branch_costs)
{
    bytes least = costs[0];
    for (int v = 1; v < VECTORS; v++)
        least = least_bytes(least, costs[v]);
    least = least_everywhere(least);
#pragma GCC unroll 12
    for (int i = 0; i < AW_TRELLIS_LEVELLING; i++)
        step(costs, decisions + i, branch_costs[i], i % AW_TRELLIS_PHASES);
    for (int v = 0; v < VECTORS; v++)
        costs[v] -= least;
}

static void trellis(uint8_t *costs, uint64_t *decisions, const int8_t *soft, size_t count)
{
    bytes now[VECTORS];
    for (ptrdiff_t v = 0; v < VECTORS; v++)
        now[v] = (bytes)load(costs + v * BYTES);
    for (size_t first = 0; first < count; first += AW_TRELLIS_RUN) {
        int32_t branch_costs[AW_TRELLIS_RUN + FLOATS];
        find_branch_costs(branch_costs, soft + 2 * first);
        for (int i = 0; i < AW_TRELLIS_RUN; i += AW_TRELLIS_LEVELLING)
            step_and_level(now, decisions + first + i, branch_costs + i);
    }
    for (ptrdiff_t v = 0; v < VECTORS; v++)
        store(costs + v * BYTES, (floats)now[v]);
}

void AW_AT_LEVEL(aw_use_trellis)(aw_kernels *kernels)
{
    kernels->trellis = trellis;
}
