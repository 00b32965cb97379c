#include "dsp/kernels/cpu.h"

#include "dsp/kernels/families.h"

const char *aw_cpu_level_name(aw_cpu_level level)
{
    static const char *const names[AW_CPU_LEVEL_COUNT] = {"auto", "c", "avx2", "avx512", "neon"};
    return names[level];
}

bool aw_cpu_supports(aw_cpu_level level)
{
#ifdef __x86_64__
    const bool avx2 = __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma") &&
                      __builtin_cpu_supports("bmi2");
    if (level == AW_CPU_AVX2)
        return avx2;
    /* VBMI2 is not used. It marks the processors, from Ice Lake and Zen 4 on, that keep their clock
     * speed while they run wide vectors. */
    if (level == AW_CPU_AVX512)
        return avx2 && __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512bw") &&
               __builtin_cpu_supports("avx512dq") && __builtin_cpu_supports("avx512vl") &&
               __builtin_cpu_supports("avx512vbmi2");
#elif defined(__aarch64__)
    if (level == AW_CPU_NEON)
        return true;
#endif
    return level == AW_CPU_AUTO || level == AW_CPU_C;
}

aw_cpu_level aw_cpu_resolve(aw_cpu_level level)
{
    if (level != AW_CPU_AUTO && aw_cpu_supports(level))
        return level;
    aw_cpu_level best = AW_CPU_LEVEL_COUNT - 1;
    while (!aw_cpu_supports(best))
        best--;
    return best;
}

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
