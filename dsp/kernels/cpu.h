/* Which family of hot loops an object runs. */
#pragma once

#include <stdbool.h>

typedef enum {
    AW_CPU_AUTO, /* the best that this processor runs */
    AW_CPU_C,
    AW_CPU_AVX2,
    AW_CPU_AVX512,
    AW_CPU_NEON,
    AW_CPU_LEVEL_COUNT,
} aw_cpu_level;

/* "auto", "c", "avx2", "avx512" or "neon". */
const char *aw_cpu_level_name(aw_cpu_level level);

/* Whether this build has the level and this processor can run it. */
bool aw_cpu_supports(aw_cpu_level level);

/* The level that `level` stands for here: itself if it is supported, or else the best that is. */
aw_cpu_level aw_cpu_resolve(aw_cpu_level level);
