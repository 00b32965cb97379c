#include "dsp/diagnosis/hypothesis.h"

bool aw_hypotheses_equal(const aw_hypothesis *a, const aw_hypothesis *b)
{
    return a->interleaved == b->interleaved && a->pick == b->pick && a->q_delay == b->q_delay &&
           a->swapped == b->swapped && a->sample_rate_hz == b->sample_rate_hz &&
           a->offset_hz == b->offset_hz && a->width_mhz == b->width_mhz;
}

void aw_correct_parts(const aw_hypothesis *hypothesis, aw_stretch in, aw_cf *out)
{
    const size_t delay = (size_t)hypothesis->q_delay; /* a place before the start wraps round */
    const bool swapped = hypothesis->swapped;
    for (size_t n = 0; n < in.count; n++) {
        const float i = crealf(in.samples[n]);
        const float q = n + delay < in.count ? cimagf(in.samples[n + delay]) : 0;
        out[n] = swapped ? aw_complex(q, i) : aw_complex(i, q);
    }
}
