/* FFTW transforms of one size, unnormalised and out of place. */
#pragma once

#include "dsp/arena.h"
#include "dsp/complex.h"

typedef struct {
    int size;
    void *forward;
    void *backward;
} aw_fft;

/* Check the arena afterwards. */
aw_fft aw_fft_plan(aw_arena *arena, int size);

/* Both arrays lie on a 64-byte boundary. The input is left as it was. */
void aw_fft_forward(const aw_fft *fft, const aw_cf *in, aw_cf *out);
void aw_fft_backward(const aw_fft *fft, const aw_cf *in, aw_cf *out);
