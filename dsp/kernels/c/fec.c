#include <stdlib.h>
#include <string.h>

#include "dsp/kernels/families.h"

enum { HALF = AW_TRELLIS_STATES / 2 };

/* A path pays only for the soft bits that it contradicts, so the best one stays cheap. */
static int contradiction(int soft, unsigned bit)
{
    return aw_max(bit ? -soft : soft, 0);
}

static uint64_t trellis_step(uint8_t *costs, const uint8_t *outputs, const int8_t *soft)
{
    int branch[4];
    for (unsigned pair = 0; pair < 4; pair++)
        branch[pair] = contradiction(soft[0], pair & 1) + contradiction(soft[1], pair >> 1);

    uint8_t next[AW_TRELLIS_STATES];
    uint64_t decision = 0;
    for (int state = 0; state < HALF; state++) {
        for (int bit = 0; bit < 2; bit++) {
            const int pair = outputs[state] ^ (3 * bit);
            const int from_low = aw_min(costs[state] + branch[pair], UINT8_MAX);
            const int from_high = aw_min(costs[state + HALF] + branch[pair ^ 3], UINT8_MAX);
            next[2 * state + bit] = (uint8_t)aw_min(from_low, from_high);
            decision |= (uint64_t)(from_high <= from_low) << (bit * HALF + state);
        }
    }
    memcpy(costs, next, sizeof next);
    return decision;
}

static void trellis(uint8_t *costs, uint64_t *decisions, const int8_t *soft, size_t count)
{
    uint8_t outputs[HALF];
    aw_trellis_outputs(outputs);

    for (size_t first = 0; first < count; first += AW_PAD) {
        /* Costs never fall, so the least at the start can safely be taken off at the end. That
         * lets a vector twin look for it while it steps. */
        int least = UINT8_MAX;
        for (int state = 0; state < AW_TRELLIS_STATES; state++)
            least = aw_min(least, costs[state]);
        for (size_t step = first; step < first + AW_PAD; step++)
            decisions[step] = trellis_step(costs, outputs, soft + 2 * step);
        for (int state = 0; state < AW_TRELLIS_STATES; state++)
            costs[state] = (uint8_t)(costs[state] - least);
    }
}

/* Updates check i and writes its edges' new beliefs. Returns whether it failed or changed a bit. */
static bool ldpc_check(const aw_ldpc_layer *layer, int i, int16_t beliefs[][AW_LDPC_LANES])
{
    int extrinsic[AW_LDPC_MAX_DEGREE];
    int least = AW_LDPC_MESSAGE_LIMIT;
    int second = AW_LDPC_MESSAGE_LIMIT;
    bool odd = false;
    for (int e = 0; e < layer->degree; e++) {
        extrinsic[e] =
            layer->column[e][layer->rotation[e] + i] - layer->messages[e * AW_LDPC_LANES + i];
        odd ^= extrinsic[e] < 0;
        second = aw_min(second, aw_max(least, abs(extrinsic[e])));
        least = aw_min(least, abs(extrinsic[e]));
    }

    bool failed = false;
    bool changed = false;
    for (int e = 0; e < layer->degree; e++) {
        const int size = aw_max((abs(extrinsic[e]) == least ? second : least) - AW_LDPC_OFFSET, 0);
        const int message = odd ^ (extrinsic[e] < 0) ? -size : size;
        layer->messages[e * AW_LDPC_LANES + i] = (int16_t)message;
        beliefs[e][i] = (int16_t)(extrinsic[e] + message);
        failed ^= beliefs[e][i] < 0;
        changed |= (beliefs[e][i] < 0) != (layer->column[e][layer->rotation[e] + i] < 0);
    }
    return failed || changed;
}

static int ldpc_layer(const aw_ldpc_layer *layer)
{
    int16_t beliefs[AW_LDPC_MAX_DEGREE][AW_LDPC_LANES];
    int unsettled = 0;
    for (int i = 0; i < layer->z; i++)
        unsettled += ldpc_check(layer, i, beliefs);
    aw_ldpc_keep(layer, beliefs);
    return unsettled;
}

void aw_use_fec_c(aw_kernels *kernels)
{
    
    kernels->trellis = trellis;
    kernels->ldpc_layer = ldpc_layer;
}
