#include "dsp/fec/viterbi.h"

#include <string.h>

#include "dsp/fec/inverse.h"

enum {
    /* Steps after which all survivors agree, and within which an error fails a check. Both take
     * longest at rate 5/6. */
    SETTLING = AW_INVERSE_STRIDE,
    SHORTEST_SEARCH = 3 * SETTLING,
    LONGEST_SEARCH = 24 * SETTLING, /* whose decisions still fit the first-level cache */
};

struct aw_viterbi {
    uint64_t decisions[LONGEST_SEARCH + SETTLING];
    aw_inverse inverses[AW_RATE_COUNT];
    const aw_kernels *kernels;
    int8_t *own_soft; /* one encoder's share of a message */
    uint8_t *own_bits;
};

aw_viterbi *aw_viterbi_create(aw_arena *arena, const aw_kernels *kernels, size_t max_shared_bits)
{
    aw_viterbi *viterbi = AW_NEW(arena, aw_viterbi, 1);
    if (!viterbi)
        return NULL;
    viterbi->kernels = kernels;
    viterbi->own_soft = AW_NEW(arena, int8_t, max_shared_bits);
    viterbi->own_bits = AW_NEW(arena, uint8_t, max_shared_bits / AW_MAX_ENCODERS);
    for (aw_code_rate rate = 0; rate < AW_RATE_COUNT; rate++)
        aw_inverse_prepare(&viterbi->inverses[rate], kernels, rate);
    return viterbi;
}

static unsigned state_before(const uint8_t *bits, int position)
{
    unsigned state = 0;
    for (int i = aw_max(position - AW_TAIL_BITS, 0); i < position; i++)
        state = state << 1 | bits[i];
    return state;
}

static unsigned cheapest_state(const uint8_t *costs)
{
    unsigned best = 0;
    for (unsigned state = 1; state < AW_TRELLIS_STATES; state++)
        best = costs[state] < costs[best] ? state : best;
    return best;
}

static void trace_back(uint8_t *bits, const uint64_t *decisions, int count, unsigned state)
{
    /* The state's place among a step's decisions: its newest bit, then the others from the oldest.
     */
    unsigned place = (state & 1) << 5 | state >> 1;
    for (int step = count - 1; step >= 0; step--) {
        bits[step] = (uint8_t)(place >> 5);
        const unsigned oldest = decisions[step] >> place & 1;
        place = (place & 1) << 5 | oldest << 4 | (place >> 1 & 15);
    }
}

/* Decodes `steps` bits from `first`, going on from those before. */
static void search(aw_viterbi *viterbi, uint8_t *bits, const int8_t *soft, int first, int steps,
                   bool ends_in_tail)
{
    uint8_t costs[AW_TRELLIS_STATES];
    memset(costs, UINT8_MAX, sizeof costs);
    costs[state_before(bits, first)] = 0;
    const int whole = steps - steps % AW_PAD;
    viterbi->kernels->trellis(costs, viterbi->decisions, soft + 2 * first, whole);
    if (whole < steps) {
        int8_t padded[2 * AW_PAD] = {0};
        memcpy(padded, soft + 2 * (first + whole), 2 * (size_t)(steps - whole));
        viterbi->kernels->trellis(costs, viterbi->decisions + whole, padded, AW_PAD);
    }
    trace_back(bits + first, viterbi->decisions, steps, ends_in_tail ? 0 : cheapest_state(costs));
}

static void decode_one(aw_viterbi *viterbi, uint8_t *bits, const int8_t *soft, int count,
                       aw_code_rate rate)
{
    int span = SHORTEST_SEARCH;
    for (int done = 0;; done += span - SETTLING) {
        const int clean_until =
            aw_inverse_follow(&viterbi->inverses[rate], bits, soft, done, count);
        const bool skips = clean_until >= done + 2 * SETTLING;
        done = skips ? clean_until - SETTLING : done;
        /* Where errors come thick, search further at a time, since each search's end is redone. */
        span = skips ? SHORTEST_SEARCH : aw_min(2 * span, LONGEST_SEARCH);
        if (count - done <= span + SETTLING) {
            search(viterbi, bits, soft, done, count - done, true);
            return;
        }
        search(viterbi, bits, soft, done, span, false);
    }
}

void aw_viterbi_decode(aw_viterbi *viterbi, uint8_t *bits, const int8_t *soft, int count,
                       aw_code_rate rate, int encoders)
{
    if (encoders == 1) {
        decode_one(viterbi, bits, soft, count, rate);
        return;
    }
    const int share = count / AW_MAX_ENCODERS;
    int8_t *restrict own_soft = viterbi->own_soft;
    uint8_t *restrict own_bits = viterbi->own_bits;
    for (ptrdiff_t encoder = 0; encoder < AW_MAX_ENCODERS; encoder++) {
        for (ptrdiff_t i = 0; i < share; i++)
            memcpy(own_soft + 2 * i, soft + 2 * (AW_MAX_ENCODERS * i + encoder), 2);
        decode_one(viterbi, own_bits, own_soft, share, rate);
        for (ptrdiff_t i = 0; i < share; i++)
            bits[AW_MAX_ENCODERS * i + encoder] = own_bits[i];
    }
}
