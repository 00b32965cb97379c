#include "dsp/median.h"

/* Shell's sort, since qsort() may allocate. */
float aw_median(float *values, int count)
{
    for (int gap = count / 3 + 1;; gap = gap / 3 + 1) {
        for (int i = gap; i < count; i++) {
            const float value = values[i];
            int place = i;
            for (; place >= gap && values[place - gap] > value; place -= gap)
                values[place] = values[place - gap];
            values[place] = value;
        }
        if (gap == 1)
            return values[count / 2];
    }
}
