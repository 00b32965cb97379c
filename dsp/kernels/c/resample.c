#include "dsp/kernels/families.h"

static size_t resample(aw_cf *out, const aw_cf *in, size_t count, const aw_filter_bank *bank,
                       aw_position *at, aw_position step)
{
    size_t written = 0;
    while (at->whole + bank->length <= count) {
        const aw_cf *window = in + at->whole;
        const float *taps = aw_bank_advance(bank, at, step);
        aw_cf sum = 0;
        for (size_t t = 0; t < bank->length; t++)
            sum += window[t] * taps[2 * t];
        out[written++] = sum;
    }
    return written;
}

void aw_use_resample_c(aw_kernels *kernels)
{
    kernels->resample = resample;
}
