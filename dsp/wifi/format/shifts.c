#include "dsp/wifi/format/shifts.h"

int aw_legacy_shift(int chains, int chain)
{
    static const int STEP[1 + AW_MAX_STANDARD_CHAINS] = {0, 0, 4, 2, 1};
    return chain * STEP[chains];
}

int aw_later_shift(int chain)
{
    static const int SHIFTS[AW_MAX_STANDARD_CHAINS] = {0, 8, 4, 12};
    return SHIFTS[chain];
}
