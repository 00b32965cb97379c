#include "daemon/pipeline/excerpt.h"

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

static void append(aw_excerpt *excerpt, const aw_cf *samples, size_t count)
{
    const size_t room = excerpt->capacity - excerpt->count;
    count = count < room ? count : room;
    memcpy(excerpt->samples + excerpt->count, samples, count * sizeof *samples);
    excerpt->count += count;
}

void aw_excerpt_add(aw_excerpt *excerpt, const aw_ring *capture, int64_t position, size_t count)
{
    const bool full = excerpt->count == excerpt->capacity;
    if (atomic_load(&excerpt->sealed))
        return;
    if (full && atomic_load(&excerpt->seal_wanted)) {
        atomic_store(&excerpt->sealed, true);
        return;
    }
    const aw_cf *samples = aw_ring_at(capture, position);
    const float level = loudness(samples, count);
    /* The middle of a frame may be louder by chance, and has no preamble in its lead. */
    const bool onset = level > 2 * fminf(excerpt->last_levels[0], excerpt->last_levels[1]);
    excerpt->last_levels[1] = excerpt->last_levels[0];
    excerpt->last_levels[0] = level;
    if (excerpt->count < excerpt->capacity / 2) {
        excerpt->loudness = fmaxf(excerpt->loudness, level);
        append(excerpt, samples, count);
    } else if (onset && level > 2 * excerpt->loudness) {
        /* Even before it is full, or the end would part a frame from its preamble. */
        const int64_t first = ((position - AW_EXCERPT_LEAD) / ALIGNMENT + 1) * ALIGNMENT;
        excerpt->loudness = level;
        excerpt->count = 0;
        append(excerpt, aw_ring_at(capture, first), (size_t)(position - first) + count);
    } else {
        append(excerpt, samples, count);
    }
}
