#include "dsp/kernels/transform.h"

static aw_cf root(int n, int of)
{
    return (aw_cf)cexp(-2 * AW_PI * I * n / of);
}

static void list_twiddles(aw_cf *twiddles, int size)
{
    for (int span = 8; span < size; span *= aw_next_radix(size, span)) {
        const int radix = aw_next_radix(size, span);
        for (int k = 0; k < span; k++)
            for (int n = 0; n < radix; n++)
                *twiddles++ = root(n * k, radix * span);
    }
}

aw_transform aw_transform_plan(aw_arena *arena, int size, int oversampling)
{
    const int samples = size * oversampling;
    aw_cf *roots = AW_NEW(arena, aw_cf, samples);
    aw_cf *twiddles = AW_NEW(arena, aw_cf, 2 * (size_t)size);
    uint16_t *reversed = AW_NEW(arena, uint16_t, size);
    if (!aw_arena_ok(arena))
        return (aw_transform){0};
    for (int n = 0; n < samples; n++)
        roots[n] = root(n, samples);
    list_twiddles(twiddles, size);
    for (int bin = 1; bin < size; bin++)
        reversed[bin] = (uint16_t)(reversed[bin / 2] / 2 + bin % 2 * size / 2);
    return (aw_transform){
        .size = size,
        .fft = aw_fft_plan(arena, samples),
        .roots = roots,
        .twiddles = twiddles,
        .reversed = reversed,
        .room = AW_NEW(arena, aw_cf, (size_t)AW_TRANSFORM_ARRAYS * AW_FFT_BATCH * size),
    };
}
