#include "daemon/pipeline/loudest_span.h"

#include <string.h>

enum {
    /* The shortest frame is several times as long. A prime visits every interleaved channel. */
    STRIDE = 127,
    /* It starts on a whole sample of any wider format, and on the first interleaved channel. */
    ALIGNMENT = 48,
};

/* Differences, so that DC does not count. Numbers that are not finite do not either. */
static float loudness(const aw_cf *samples, size_t count)
{
    float sum = 0;
    for (size_t i = 0; i + 3 < count; i += STRIDE)
        sum += aw_power(samples[i + 3] - samples[i]);
    return isfinite(sum) ? sum : 0;
}

static void append(aw_loudest_span *loudest_span, const aw_cf *samples, size_t count)
{
    const size_t room = loudest_span->capacity - loudest_span->count;
    count = count < room ? count : room;
    memcpy(loudest_span->samples + loudest_span->count, samples, count * sizeof *samples);
    loudest_span->count += count;
}

void aw_loudest_span_add(aw_loudest_span *loudest_span, const aw_ring *capture, int64_t position,
                         size_t count)
{
    const bool full = loudest_span->count == loudest_span->capacity;
    if (atomic_load(&loudest_span->sealed))
        return;
    if (full && atomic_load(&loudest_span->seal_wanted)) {
        atomic_store(&loudest_span->sealed, true);
        return;
    }
    const aw_cf *samples = aw_ring_at(capture, position);
    const float level = loudness(samples, count);
    /* The middle of a frame may be louder by chance, and has no preamble in its lead. */
    const bool onset =
        level > 2 * fminf(loudest_span->last_levels[0], loudest_span->last_levels[1]);
    loudest_span->last_levels[1] = loudest_span->last_levels[0];
    loudest_span->last_levels[0] = level;
    if (loudest_span->count < loudest_span->capacity / 2) {
        loudest_span->loudness = fmaxf(loudest_span->loudness, level);
        append(loudest_span, samples, count);
    } else if (onset && level > 2 * loudest_span->loudness) {
        /* Even before it is full, or the end would part a frame from its preamble. */
        const int64_t first = ((position - AW_LOUDEST_SPAN_LEAD) / ALIGNMENT + 1) * ALIGNMENT;
        loudest_span->loudness = level;
        loudest_span->count = 0;
        append(loudest_span, aw_ring_at(capture, first), (size_t)(position - first) + count);
    } else {
        append(loudest_span, samples, count);
    }
}
