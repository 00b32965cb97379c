#include "dsp/kernels/cpu.h"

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
