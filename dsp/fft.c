#include "dsp/fft.h"

#include <fftw3.h>

static void destroy_plan(void *plan)
{
    fftwf_destroy_plan(plan);
}

static void *plan_one_way(aw_arena *arena, int size, int sign)
{
    aw_cf *scratch = fftwf_alloc_complex(2 * (size_t)size);
    /* Measured plans may round differently from run to run, and results must repeat. */
    fftwf_plan plan =
        scratch ? fftwf_plan_dft_1d(size, scratch, scratch + size, sign, FFTW_ESTIMATE) : NULL;
    fftwf_free(scratch);
    aw_arena_adopt(arena, plan, destroy_plan);
    return plan;
}

aw_fft aw_fft_plan(aw_arena *arena, int size)
{
    return (aw_fft){
        .size = size,
        .forward = plan_one_way(arena, size, FFTW_FORWARD),
        .backward = plan_one_way(arena, size, FFTW_BACKWARD),
    };
}

void aw_fft_forward(const aw_fft *fft, const aw_cf *in, aw_cf *out)
{
    fftwf_execute_dft(fft->forward, (aw_cf *)in, out);
}

void aw_fft_backward(const aw_fft *fft, const aw_cf *in, aw_cf *out)
{
    fftwf_execute_dft(fft->backward, (aw_cf *)in, out);
}
