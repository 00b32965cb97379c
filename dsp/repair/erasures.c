#include "dsp/repair/erasures.h"

#include <string.h>

enum {
    BLOCK = 64,       /* lane samples that are judged by the blocks on both sides */
    SHORTEST_RUN = 3, /* of unchanged samples, after the first */
};

/* Against the mean power. A signal passes each test about once in a million samples. */
static const float UNCHANGED = 0.01F;
static const float SPARK = 14;

/* Beside a spark, this much is taken for part of it. */
static const float SPARK_EDGE = 3;

typedef struct {
    float weaker;
    float stronger;
} neighbours;

static neighbours neighbours_of(const aw_kernels *kernels, const aw_cf *samples, int count,
                                int first, int block)
{
    const int before = first >= block ? first - block : first + block;
    const int after = first + 2 * block <= count ? first + block : first - block;
    const float a = kernels->energy(samples + before, block) / (float)block;
    const float b = kernels->energy(samples + after, block) / (float)block;
    return (neighbours){aw_smaller(a, b), aw_larger(a, b)};
}

static void mark_spark(const aw_cf *samples, int count, int peak, float level, bool *erased)
{
    erased[peak] = true;
    for (int way = -1; way <= 1; way += 2) {
        int last = peak;
        for (int n = peak + way; n >= 0 && n < count && (n - last) * way <= 2; n += way)
            last = aw_power(samples[n]) > SPARK_EDGE * level ? n : last;
        for (int n = peak; n != last; n += way)
            erased[n + way] = true;
    }
}

bool aw_find_erasures(const aw_kernels *kernels, int lanes, aw_cf *samples, int count, bool *erased)
{
    const int block = BLOCK * lanes;
    memset(erased, 0, count * sizeof *erased);
    int run = 0;
    for (int first = 0; first < count && count >= 3 * block; first += block) {
        const neighbours level = neighbours_of(kernels, samples, count, first, block);
        for (int n = aw_max(first, 1); n < aw_min(first + block, count); n++) {
            run = aw_power(samples[n] - samples[n - 1]) < UNCHANGED * level.weaker ? run + 1 : 0;
            for (int i = n - SHORTEST_RUN; run >= SHORTEST_RUN && i <= n; i++)
                erased[i] = true;
            if (!erased[n] && aw_power(samples[n]) > SPARK * level.stronger)
                mark_spark(samples, count, n, level.stronger, erased);
        }
    }
    bool any = false;
    for (int n = 0; n < count; n++) {
        any |= erased[n];
        samples[n] = erased[n] ? 0 : samples[n];
    }
    return any;
}
