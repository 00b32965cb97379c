#include "dsp/kernels/simd/lanes.h"

enum { WORDS = BYTES / 2 };

static words load_words(const int16_t *from)
{
    return (words)load(from);
}

static void store_words(int16_t *to, words values)
{
    store(to, (floats)values);
}

/* Of the magnitudes and the signs that reach some checks. */
typedef struct {
    words least;
    words second;
    words odd;
} verdict;

/* Keeps what each column believed, which the edges are about to write over. */
SPECIALISED verdict listen(const aw_ldpc_layer *layer, int i, words *before)
{
    const words limit = (words){0} + (int16_t)AW_LDPC_MESSAGE_LIMIT;
    verdict heard = {limit, limit, {0}};
    for (ptrdiff_t e = 0; e < layer->degree; e++) {
        before[e] = load_words(layer->column[e] + layer->rotation[e] + i);
        const words extrinsic = before[e] - load_words(layer->messages + e * AW_LDPC_LANES + i);
        const words size = word_magnitudes(extrinsic);
        heard.odd ^= extrinsic;
        heard.second = least_words(heard.second, greatest_words(heard.least, size));
        heard.least = least_words(heard.least, size);
    }
    return heard;
}

/* Writes the edges' messages and new beliefs. The sign of each word of the result says whether that
 * check failed or changed a bit. */
SPECIALISED words answer(const aw_ldpc_layer *layer, int i, const words *before, verdict heard)
{
    const words usual = greatest_words(heard.least - (int16_t)AW_LDPC_OFFSET, (words){0});
    const words more = greatest_words(heard.second - (int16_t)AW_LDPC_OFFSET, (words){0}) - usual;
    const ptrdiff_t z = layer->z;
    int16_t *messages = layer->messages + i;
    words failed = {0};
    words changed = {0};
    for (ptrdiff_t e = 0, degree = layer->degree; e < degree; e++, messages += AW_LDPC_LANES) {
        const words extrinsic = before[e] - load_words(messages);
        const words size = usual + (more & (word_magnitudes(extrinsic) == heard.least));
        const words negative = (heard.odd ^ extrinsic) >> 15;
        const words message = (size ^ negative) - negative;
        const words belief = extrinsic + message;
        int16_t *column = layer->column[e] + i;
        store_words(messages, message);
        store_words(column, belief);
        store_words(column + z, belief);
        failed ^= belief;
        changed |= belief ^ before[e];
    }
    return failed | changed;
}

static int ldpc_layer(const aw_ldpc_layer *layer)
{
    const int vectors = aw_steps(layer->z, WORDS);
    words before[AW_LDPC_LANES / WORDS][AW_LDPC_MAX_DEGREE];
    verdict heard[AW_LDPC_LANES / WORDS];
    for (int v = 0; v < vectors; v++)
        heard[v] = listen(layer, v * WORDS, before[v]);

    words lane = {0};
    for (int i = 0; i < WORDS; i++)
        lane[i] = (int16_t)i;
    words unsettled = {0};
    /* Backwards, so that a column's second copy lands on top of the first one's overhang. */
    for (int v = vectors - 1; v >= 0; v--) {
        const words real = lane < (int16_t)(layer->z - v * WORDS);
        unsettled -= answer(layer, v * WORDS, before[v], heard[v]) >> 15 & real;
    }
    int total = 0;
    for (int i = 0; i < WORDS; i++)
        total += unsettled[i];
    return total;
}

void AW_AT_LEVEL(aw_use_ldpc)(aw_kernels *kernels)
{
    kernels->ldpc_layer = ldpc_layer;
}
