#include "dsp/wifi/scan/sighting.h"

#include <stdlib.h>
#include <string.h>

#include "dsp/wifi/format/layout.h"

/* That of a frame 1 dB stronger than what it collides with. */
static const float CLEAR_REPETITION = 0.55F;

void aw_sightings_clear(aw_sightings *list)
{
    list->count = 0;
    for (int step = 0; step < AW_MAX_STEPS; step++)
        list->last[step] = (aw_frame_on_air){.start = INT32_MIN, .end = INT32_MIN};
}

void aw_sightings_remove(aw_sightings *list, int index)
{
    memmove(&list->items[index], &list->items[index + 1],
            (--list->count - index) * sizeof(aw_sighting));
}

void aw_sightings_add(aw_sightings *list, const aw_sighting *sighting)
{
    for (int i = list->count - 1; i >= 0 && list->items[i].start >= sighting->start - AW_SAME_START;
         i--) {
        const aw_sighting *other = &list->items[i];
        if (other->start > sighting->start + AW_SAME_START ||
            abs(other->step - sighting->step) >= AW_STEPS_PER_LANE)
            continue;
        if (other->fit >= sighting->fit)
            return;
        aw_sightings_remove(list, i);
    }
    if (list->count == AW_MAX_SIGHTINGS)
        return;
    int place = list->count++;
    for (; place > 0 && list->items[place - 1].start > sighting->start; place--)
        list->items[place] = list->items[place - 1];
    list->items[place] = *sighting;
    list->last[sighting->step] =
        (aw_frame_on_air){sighting->start, sighting->start + aw_legacy_duration(&sighting->header),
                          sighting->level, sighting->repetition};
}

/* Parts of a frame, such as VHT's own training, now and then pass for a very weak preamble. So
 * while a frame is still heard, another must repeat its long training about as cleanly. */
bool aw_sightings_explain(const aw_sightings *list, const aw_sighting *sighting)
{
    for (int step = aw_max(sighting->step - AW_STEPS_PER_LANE + 1, 0);
         step < aw_min(sighting->step + AW_STEPS_PER_LANE, AW_MAX_STEPS); step++) {
        const aw_frame_on_air *other = &list->last[step];
        if (sighting->start > other->start + AW_SAME_START &&
            sighting->start + AW_SIGNAL_START < other->end && sighting->level > other->level / 4 &&
            sighting->repetition < fminf(0.7F * other->repetition, CLEAR_REPETITION))
            return true;
    }
    return false;
}
