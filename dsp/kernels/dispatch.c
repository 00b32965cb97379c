/* Fills the table of kernels for a level. */
#include "dsp/kernels/families.h"

enum { FAMILY_COUNT = 9 };

/* Each level overrides those before it. */
static const struct {
    aw_cpu_level level;
    aw_family *families[FAMILY_COUNT];
} LEVELS[] = {
    {AW_CPU_C, {AW_ALL_FAMILIES(c)}},
#ifdef __x86_64__
    {AW_CPU_AVX2, {AW_ALL_FAMILIES(avx2)}},
    {AW_CPU_AVX512, {AW_ROW_FAMILIES(avx512)}},
#elif defined(__aarch64__)
    {AW_CPU_NEON, {AW_ALL_FAMILIES(neon)}},
#endif
};

aw_kernels aw_kernels_for(aw_cpu_level level)
{
    const aw_cpu_level highest = aw_cpu_resolve(level);
    aw_kernels kernels = {0};
    for (size_t i = 0; i < sizeof LEVELS / sizeof *LEVELS && LEVELS[i].level <= highest; i++)
        for (size_t f = 0; f < FAMILY_COUNT && LEVELS[i].families[f]; f++)
            LEVELS[i].families[f](&kernels);
    return kernels;
}
