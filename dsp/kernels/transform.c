#include "dsp/kernels/transform.h"

aw_transform aw_transform_plan(aw_arena *arena, int size, int oversampling)
{
    const int samples = size * oversampling;
    aw_cf *roots = AW_NEW(arena, aw_cf, samples);
    uint16_t *reversed = AW_NEW(arena, uint16_t, size);
    if (!aw_arena_ok(arena))
        return (aw_transform){0};
    for (int n = 0; n < samples; n++)
        roots[n] = (aw_cf)cexp(-2 * AW_PI * I * n / samples);
    for (int bin = 1; bin < size; bin++)
        reversed[bin] = (uint16_t)(reversed[bin / 2] / 2 + bin % 2 * size / 2);
    return (aw_transform){
        .size = size,
        .fft = aw_fft_plan(arena, samples),
        .roots = roots,
        .reversed = reversed,
        .room = AW_NEW(arena, aw_cf, (size_t)AW_TRANSFORM_ARRAYS * AW_FFT_BATCH * size),
    };
}
