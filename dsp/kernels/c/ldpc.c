#include <stdlib.h>

#include "dsp/kernels/families.h"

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
    for (int e = 0; e < layer->degree; e++) {
        memcpy(layer->column[e], beliefs[e], layer->z * sizeof(int16_t));
        memcpy(layer->column[e] + layer->z, beliefs[e], layer->z * sizeof(int16_t));
    }
    return unsettled;
}

void aw_use_ldpc_c(aw_kernels *kernels)
{
    kernels->ldpc_layer = ldpc_layer;
}
