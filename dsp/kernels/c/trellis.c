#include "dsp/kernels/families.h"

/* A path pays only for the soft bits that it contradicts, so the best one stays cheap. */
static int contradiction(int soft, unsigned bit)
{
    return aw_max(bit ? -soft : soft, 0);
}

static uint64_t step(uint8_t *costs, const uint8_t *pairs, const int8_t *soft, int phase)
{
    int branch[4];
    for (unsigned pair = 0; pair < 4; pair++)
        branch[pair] = contradiction(soft[0], pair & 1) + contradiction(soft[1], pair >> 1);

    uint8_t next[AW_TRELLIS_STATES];
    uint64_t decision = 0;
    for (int state = 0; state < AW_TRELLIS_STATES; state++) {
        const int kept = aw_min(costs[state] + branch[pairs[state]], UINT8_MAX);
        const int swapped = costs[state ^ 1 << phase] + branch[pairs[state] ^ 3];
        next[state] = (uint8_t)aw_min(kept, swapped);
        decision |= (uint64_t)(kept <= swapped) << state;
    }
    memcpy(costs, next, sizeof next);
    return decision;
}

static void trellis(uint8_t *costs, uint64_t *decisions, const int8_t *soft, size_t count)
{
    uint8_t pairs[AW_TRELLIS_PHASES][AW_TRELLIS_STATES];
    for (int phase = 0; phase < AW_TRELLIS_PHASES; phase++)
        for (unsigned state = 0; state < AW_TRELLIS_STATES; state++)
            pairs[phase][state] = (uint8_t)aw_trellis_pair(state, phase);

    for (size_t first = 0; first < count; first += AW_TRELLIS_LEVELLING) {
        /* Costs never fall, so the least at the start can safely be taken off at the end. That
         * lets a vector twin look for it while it steps. */
        int least = UINT8_MAX;
        for (int state = 0; state < AW_TRELLIS_STATES; state++)
            least = aw_min(least, costs[state]);
        for (size_t s = first; s < first + AW_TRELLIS_LEVELLING; s++) {
            const int phase = (int)(s % AW_TRELLIS_PHASES);
            decisions[s] = step(costs, pairs[phase], soft + 2 * s, phase);
        }
        for (int state = 0; state < AW_TRELLIS_STATES; state++)
            costs[state] = (uint8_t)(costs[state] - least);
    }
}

void aw_use_trellis_c(aw_kernels *kernels)
{
    kernels->trellis = trellis;
}
