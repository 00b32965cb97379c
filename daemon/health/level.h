/* Follows a power, or a share of one, in blocks of frames, and holds whether it has been lost. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

/* Starts as zeros. */
typedef struct {
    double frames; /* in the reference */
    double reference;
    double recent;
    bool lost;

    /* What follows is not stored. */
    double latest; /* block's mean */
    double sum;
    int summed;
    int contrary_blocks; /* in a row, that spoke against `lost` as it stands */
    int64_t block_since_ns;
    int64_t since_ns; /* when the first of those began */
} aw_level;

/* Returns whether a block ended. */
bool aw_level_add(aw_level *level, double value, int64_t time_ns);

bool aw_level_is_learned(const aw_level *level);

/* The latest block over the reference. */
double aw_level_change(const aw_level *level);

/* After a block: takes what the caller makes of it. One that is neither low nor well says nothing.
 */
void aw_level_judge(aw_level *level, bool low, bool well);
