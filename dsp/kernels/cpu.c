#include "dsp/kernels/cpu.h"

#include "dsp/kernels/families.h"

const char *aw_cpu_level_name(aw_cpu_level level)
{
    static const char *const names[AW_CPU_LEVEL_COUNT] = {"auto", "c", "avx2", "neon"};
    return names[level];
}

bool aw_cpu_supports(aw_cpu_level level)
{
#ifdef __x86_64__
    if (level == AW_CPU_AVX2)
        return __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma") &&
               __builtin_cpu_supports("bmi2");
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

aw_kernels aw_kernels_for(aw_cpu_level level)
{
    aw_kernels kernels;
    aw_use_vectors_c(&kernels);
    aw_use_streams_c(&kernels);
    aw_use_tones_c(&kernels);
    aw_use_fec_c(&kernels);
    switch (aw_cpu_resolve(level)) {
#ifdef __x86_64__
    case AW_CPU_AVX2:
        aw_use_vectors_avx2(&kernels);
        aw_use_streams_avx2(&kernels);
        aw_use_tones_avx2(&kernels);
        aw_use_fec_avx2(&kernels);
        break;
#elif defined(__aarch64__)
    case AW_CPU_NEON:
        aw_use_signals_neon(&kernels);
        aw_use_fec_neon(&kernels);
        break;
#endif
    default:
        break;
    }
    return kernels;
}
