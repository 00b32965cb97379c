#include "dsp/fec/convolutional.h"

#include <string.h>

enum {
    WINDOW = 2048,  /* decisions kept at once, so that they stay in the first-level cache */
    SETTLING = 128, /* steps after which all survivors agree, even at rate 5/6 */
};

struct aw_viterbi {
    const aw_kernels *kernels;
    uint8_t costs[AW_TRELLIS_STATES];
    uint64_t decisions[WINDOW];
    int8_t soft[2 * WINDOW];
};

void aw_convolve(uint8_t *restrict coded, const uint8_t *restrict bits, int count, int encoders)
{
    const ptrdiff_t d = encoders; /* one step of delay */
    for (ptrdiff_t i = 0; i < count; i++) {
        const uint8_t shared = bits[i] ^ bits[i - 2 * d] ^ bits[i - 3 * d] ^ bits[i - 6 * d];
        coded[2 * i] = shared ^ bits[i - 5 * d];
        coded[2 * i + 1] = shared ^ bits[i - d];
    }
}

int aw_unpunctured_index(aw_code_rate rate, int index)
{
    static const int kept[AW_RATE_COUNT][6] = {{0, 1}, {0, 1, 2}, {0, 1, 2, 5}, {0, 1, 2, 5, 6, 9}};
    const int n = aw_rate_numerator(rate);
    return index / (n + 1) * 2 * n + kept[rate][index % (n + 1)];
}

aw_viterbi *aw_viterbi_create(aw_arena *arena, const aw_kernels *kernels)
{
    aw_viterbi *viterbi = AW_NEW(arena, aw_viterbi, 1);
    if (viterbi)
        viterbi->kernels = kernels;
    return viterbi;
}

/* A state's place among a step's decisions: its newest bit, then the others from the oldest. */
static unsigned place_of(unsigned state)
{
    return (state & 1) << 5 | state >> 1;
}

static unsigned cheapest_place(const uint8_t *costs)
{
    unsigned best = 0;
    for (unsigned state = 1; state < AW_TRELLIS_STATES; state++)
        best = costs[state] < costs[best] ? state : best;
    return place_of(best);
}

static void trace_back(uint8_t *bits, ptrdiff_t stride, const uint64_t *decisions, int count,
                       unsigned place)
{
    for (ptrdiff_t step = count - 1; step >= 0; step--) {
        bits[step * stride] = (uint8_t)(place >> 5);
        const unsigned oldest = decisions[step] >> place & 1;
        place = (place & 1) << 5 | oldest << 4 | (place >> 1 & 15);
    }
}

/* One encoder's next soft bits, side by side and padded for the kernel. */
static const int8_t *gather(aw_viterbi *viterbi, const int8_t *soft, ptrdiff_t stride, int count)
{
    const size_t size = 2 * (size_t)count;
    if (stride == 1 && count % AW_PAD == 0)
        return soft;
    if (stride == 1)
        memcpy(viterbi->soft, soft, size);
    else
        for (ptrdiff_t i = 0; i < count; i++)
            memcpy(viterbi->soft + 2 * i, soft + 2 * i * stride, 2);
    memset(viterbi->soft + size, 0, -size % (2 * (size_t)AW_PAD));
    return viterbi->soft;
}

static void decode_one(aw_viterbi *viterbi, uint8_t *bits, const int8_t *soft, ptrdiff_t stride,
                       int count)
{
    memset(viterbi->costs, UINT8_MAX, sizeof viterbi->costs);
    viterbi->costs[0] = 0;
    for (int done = 0, held = 0;; held = SETTLING) {
        const int steps = aw_min(WINDOW - held, count - done);
        viterbi->kernels->trellis(viterbi->costs, viterbi->decisions + held,
                                  gather(viterbi, soft + 2 * stride * done, stride, steps),
                                  (size_t)aw_steps(steps, AW_PAD) * AW_PAD);
        uint8_t *window = bits + stride * (done - held);
        done += steps;
        if (done == count) {
            trace_back(window, stride, viterbi->decisions, held + steps, place_of(0));
            return;
        }
        /* The newest bits are not settled yet. The next window writes them again. */
        trace_back(window, stride, viterbi->decisions, WINDOW, cheapest_place(viterbi->costs));
        memcpy(viterbi->decisions, viterbi->decisions + WINDOW - SETTLING,
               SETTLING * sizeof(uint64_t));
    }
}

void aw_viterbi_decode(aw_viterbi *viterbi, uint8_t *bits, const int8_t *soft, int count,
                       int encoders)
{
    for (ptrdiff_t encoder = 0; encoder < encoders; encoder++)
        decode_one(viterbi, bits + encoder, soft + 2 * encoder, encoders, count / encoders);
}
