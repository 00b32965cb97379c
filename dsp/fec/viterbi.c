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

_Static_assert(SETTLING % AW_TRELLIS_RUN == 0, "only the last search is padded");

struct aw_viterbi {
    uint64_t decisions[LONGEST_SEARCH + SETTLING];
    aw_inverse inverses[AW_RATE_COUNT];
    const aw_kernels *kernels;
    int8_t *own_soft;  /* one encoder's share of a message */
    uint8_t *own_bits; /* each one's, in turn */
};

aw_viterbi *aw_viterbi_create(aw_arena *arena, const aw_kernels *kernels, size_t max_shared_bits)
{
    aw_viterbi *viterbi = AW_NEW(arena, aw_viterbi, 1);
    if (!viterbi)
        return NULL;
    viterbi->kernels = kernels;
    viterbi->own_soft = AW_NEW(arena, int8_t, max_shared_bits);
    viterbi->own_bits = AW_NEW(arena, uint8_t, max_shared_bits);
    for (aw_code_rate rate = 0; rate < AW_RATE_COUNT; rate++)
        aw_inverse_prepare(&viterbi->inverses[rate], kernels, rate);
    return viterbi;
}

static unsigned cheapest_state(const uint8_t *costs)
{
    unsigned best = 0;
    for (unsigned state = 1; state < AW_TRELLIS_STATES; state++)
        best = costs[state] < costs[best] ? state : best;
    return best;
}

static uint64_t rotate_right(uint64_t word, uint64_t places)
{
    return word >> (places & 63) | word << (-places & 63);
}

static uint64_t state_before(uint64_t state, uint64_t decision, int phase)
{
    /* Moving the word to the phase first takes that step out of the wait for the state. */
    return state ^ (rotate_right(rotate_right(~decision, 64 - phase), state) & 1U << phase);
}

/* After the last phase, a state is six decoded bits in order. */
static void trace_back(const aw_viterbi *viterbi, uint8_t *bits, int count, uint64_t state)
{
    const uint64_t *decisions = viterbi->decisions;
    ptrdiff_t step = count;
    while (step % AW_TRELLIS_PHASES != 0) {
        const int phase = (int)(--step % AW_TRELLIS_PHASES);
        bits[step] = state >> phase & 1;
        state = state_before(state, decisions[step], phase);
    }
    while (step > 0) {
        step -= AW_TRELLIS_PHASES;
        memcpy(bits + step, viterbi->inverses->unpacked[state], AW_TRELLIS_PHASES);
        for (int phase = AW_TRELLIS_PHASES - 1; phase >= 0; phase--)
            state = state_before(state, decisions[step + phase], phase);
    }
}

/* Decodes `steps` bits from `first`, going on from those before. */
static void search(aw_viterbi *viterbi, uint8_t *bits, const int8_t *soft, int first, int steps,
                   bool ends_in_tail)
{
    uint8_t costs[AW_TRELLIS_STATES];
    memset(costs, UINT8_MAX, sizeof costs);
    costs[aw_state_at(bits, first)] = 0;
    const int whole = steps - steps % AW_TRELLIS_RUN;
    viterbi->kernels->trellis(costs, viterbi->decisions, soft + 2 * first, whole);
    if (whole < steps) {
        int8_t padded[2 * AW_TRELLIS_RUN] = {0};
        memcpy(padded, soft + 2 * (first + whole), 2 * (size_t)(steps - whole));
        viterbi->kernels->trellis(costs, viterbi->decisions + whole, padded, AW_TRELLIS_RUN);
    }
    trace_back(viterbi, bits + first, steps, ends_in_tail ? 0 : cheapest_state(costs));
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

static void take_share(int8_t *restrict own, const int8_t *restrict soft, ptrdiff_t steps)
{
    for (ptrdiff_t i = 0; i < steps; i++) {
        own[2 * i] = soft[2 * AW_MAX_ENCODERS * i];
        own[2 * i + 1] = soft[2 * AW_MAX_ENCODERS * i + 1];
    }
}

static void merge_shares(uint8_t *restrict bits, const uint8_t *restrict shares, ptrdiff_t steps)
{
    for (ptrdiff_t i = 0; i < steps; i++)
        for (ptrdiff_t encoder = 0; encoder < AW_MAX_ENCODERS; encoder++)
            bits[AW_MAX_ENCODERS * i + encoder] = shares[encoder * steps + i];
}

void aw_viterbi_decode(aw_viterbi *viterbi, uint8_t *bits, const int8_t *soft, int count,
                       aw_code_rate rate, int encoders)
{
    if (encoders == 1) {
        decode_one(viterbi, bits, soft, count, rate);
        return;
    }
    const int share = count / AW_MAX_ENCODERS;
    for (ptrdiff_t encoder = 0; encoder < AW_MAX_ENCODERS; encoder++) {
        take_share(viterbi->own_soft, soft + 2 * encoder, share);
        decode_one(viterbi, viterbi->own_bits + encoder * share, viterbi->own_soft, share, rate);
    }
    merge_shares(bits, viterbi->own_bits, share);
}
