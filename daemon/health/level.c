#include "daemon/health/level.h"

#include "daemon/health/baseline.h"

/* Eight seconds of beacons, which is longer than someone takes to walk past. */
enum { DECIDING_BLOCKS = 10 };

static const double RECENT_KEPT = 0.6;

bool aw_level_is_learned(const aw_level *level)
{
    return level->frames >= AW_LEARNING_FRAMES;
}

bool aw_level_add(aw_level *level, double value, int64_t time_ns)
{
    if (level->summed == 0)
        level->block_since_ns = time_ns;
    level->sum += value;
    if (++level->summed < AW_BLOCK_FRAMES)
        return false;
    level->latest = level->sum / AW_BLOCK_FRAMES;
    level->sum = 0;
    level->summed = 0;
    level->recent =
        level->latest + (level->frames > 0 ? RECENT_KEPT : 0) * (level->recent - level->latest);
    if (!aw_level_is_learned(level) ||
        (level->frames < AW_SETTLED_FRAMES && level->latest > level->reference / 2)) {
        level->frames += AW_BLOCK_FRAMES;
        level->reference += (level->latest - level->reference) * AW_BLOCK_FRAMES / level->frames;
    }
    return true;
}

double aw_level_change(const aw_level *level)
{
    return level->latest / level->reference;
}

void aw_level_judge(aw_level *level, bool low, bool well)
{
    if (level->lost ? low : well)
        level->contrary_blocks = 0;
    if (!(level->lost ? well : low))
        return;
    if (level->contrary_blocks++ == 0)
        level->since_ns = level->block_since_ns;
    if (level->contrary_blocks == DECIDING_BLOCKS) {
        level->lost = !level->lost;
        level->contrary_blocks = 0;
    }
}
