/* Compilers vectorise the element-wise kernels for NEON themselves. These are the sums, which they
 * may not reorder, and the kernels that call the maths library. */
#include "dsp/kernels/neon/lanes.h"

static aw_cf dot(const aw_cf *a, const aw_cf *b, size_t count)
{
    quad sums = {0};
    size_t i = 0;
    for (; i + 4 <= count; i += 4)
        sums = add_product(sums, load(a + i), load(b + i));
    aw_cf sum = complex_total(sums);
    for (; i < count; i++)
        sum += a[i] * conjf(b[i]);
    return sum;
}

static float32x4_t sine_of_turns(float32x4_t turns)
{
    const float32x4_t wrapped = turns - vrndnq_f32(turns);
    const float32x4_t folded = vmaxq_f32(vminq_f32(wrapped, 0.5F - wrapped), -0.5F - wrapped);
    const float32x4_t x = folded * (float)(2 * AW_PI);
    return AW_QUARTER_SINE(x);
}

static void rotate(aw_cf *out, const aw_cf *in, const float *position, float phase, float slope,
                   size_t count)
{
    for (size_t i = 0; i < count; i += 4) {
        const float32x4_t turns =
            (phase + slope * vld1q_f32(position + i)) * (float)(1 / (2 * AW_PI));
        const quad backwards = {sine_of_turns(turns + 0.25F), sine_of_turns(-turns)};
        store(out + i, add_product((quad){0}, load(in + i), backwards));
    }
}

static aw_moments centre(aw_cf *out, const aw_cf *in, aw_cf origin, size_t count)
{
    quad sum = {0};
    float32x4_t energy = {0};
    for (size_t i = 0; i < count; i += 4) {
        const quad given = load(in + i);
        const quad z = {given.real - crealf(origin), given.imaginary - cimagf(origin)};
        store(out + i, z);
        sum = (quad){sum.real + z.real, sum.imaginary + z.imaginary};
        energy = add_power(energy, z);
    }
    return (aw_moments){complex_total(sum), vaddvq_f32(energy)};
}

static void autocorrelate(float *real, float *imaginary, float *energy, const aw_cf *x,
                          size_t periods)
{
    for (size_t p = 0; p < periods; p++, x += AW_PERIOD) {
        quad product = {0};
        float32x4_t power = {0};
        for (int n = 0; n < AW_PERIOD; n += 4) {
            product = add_product(product, load(x + n), load(x + n - AW_PERIOD));
            power = add_power(power, load(x + n));
        }
        real[p] = vaddvq_f32(product.real);
        imaginary[p] = vaddvq_f32(product.imaginary);
        energy[p] = vaddvq_f32(power);
    }
}

static size_t resample(aw_cf *out, const aw_cf *in, size_t count, const aw_filter_bank *bank,
                       aw_position *at, aw_position step)
{
    size_t written = 0;
    while (at->whole + bank->length <= count) {
        const float *window = (const float *)(in + at->whole);
        const float *taps = aw_bank_advance(bank, at, step);
        float32x4_t sums[4] = {0};
        for (size_t t = 0; t < 2 * bank->length; t += 16)
            for (size_t s = 0; s < 4; s++)
                sums[s] =
                    vfmaq_f32(sums[s], vld1q_f32(window + t + 4 * s), vld1q_f32(taps + t + 4 * s));
        const float32x4_t sum = (sums[0] + sums[1]) + (sums[2] + sums[3]);
        out[written++] = aw_complex(sum[0] + sum[2], sum[1] + sum[3]);
    }
    return written;
}

static int16x4_t to_soft_bits(float32x4_t values)
{
    const float32x4_t capped = vminnmq_f32(values, vdupq_n_f32(AW_SOFT_LIMIT));
    return vmovn_s32(vcvtnq_s32_f32(vmaxq_f32(capped, vdupq_n_f32(-AW_SOFT_LIMIT))));
}

static void demap(int8_t *soft, const float *values, const float *weight, float gain, int bits,
                  size_t count)
{
    for (size_t i = 0; i < count; i += 8) {
        float32x4_t low = vld1q_f32(values + i) * gain;
        float32x4_t high = vld1q_f32(values + i + 4) * gain;
        for (int b = 0; b < bits; b++) {
            const int16x8_t words = vcombine_s16(to_soft_bits(low * vld1q_f32(weight + i)),
                                                 to_soft_bits(high * vld1q_f32(weight + i + 4)));
            vst1_s8(soft + b * count + i, vmovn_s16(words));
            const float boundary = (float)(1 << (bits - 1 - b));
            low = boundary - vabsq_f32(low);
            high = boundary - vabsq_f32(high);
        }
    }
}

void aw_use_signals_neon(aw_kernels *kernels)
{
    kernels->dot = dot;
    kernels->rotate = rotate;
    kernels->centre = centre;
    kernels->autocorrelate = autocorrelate;
    kernels->resample = resample;
    kernels->demap = demap;
}
