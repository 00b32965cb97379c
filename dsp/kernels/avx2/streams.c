#include "dsp/kernels/avx2/lanes.h"

static aw_moments centre(aw_cf *out, const aw_cf *in, aw_cf origin, size_t count)
{
    const __m256 shift = splat_complex(origin);
    __m256 sum = {0};
    __m256 energy = {0};
    for (size_t i = 0; i < count; i += 8) {
        const __m256 low = load(in + i) - shift;
        const __m256 high = load(in + i + 4) - shift;
        store(out + i, low);
        store(out + i + 4, high);
        sum += low + high;
        energy += _mm256_fmadd_ps(low, low, high * high);
    }
    const aw_cf parts = complex_total(energy);
    return (aw_moments){complex_total(sum), crealf(parts) + cimagf(parts)};
}

static void autocorrelate(float *real, float *imaginary, float *energy, const aw_cf *x,
                          size_t periods)
{
    const __m256 alternate = _mm256_setr_ps(-1, 1, -1, 1, -1, 1, -1, 1);
    for (size_t first = 0; first < periods; first += 4) {
        __m256 straight[4] = {0};
        __m256 crossed[4] = {0};
        __m256 squared[4] = {0};
        for (int p = 0; p < 4; p++, x += AW_PERIOD) {
            for (int n = 0; n < AW_PERIOD; n += 4) {
                const __m256 now = load(x + n);
                const __m256 before = load(x + n - AW_PERIOD);
                straight[p] = _mm256_fmadd_ps(now, before, straight[p]);
                crossed[p] = _mm256_fmadd_ps(now, swap_parts(before), crossed[p]);
                squared[p] = _mm256_fmadd_ps(now, now, squared[p]);
            }
            crossed[p] *= alternate;
        }
        _mm_storeu_ps(real + first, totals(straight));
        _mm_storeu_ps(imaginary + first, totals(crossed));
        _mm_storeu_ps(energy + first, totals(squared));
    }
}

static size_t resample(aw_cf *out, const aw_cf *in, size_t count, const aw_filter_bank *bank,
                       aw_position *at, aw_position step)
{
    const aw_filter_bank filter = *bank;
    aw_position here = *at;
    size_t written = 0;
    while (here.whole + filter.length <= count) {
        const aw_cf *window = in + here.whole;
        const float *taps = aw_bank_advance(&filter, &here, step);
        __m256 low = {0};
        __m256 high = {0};
        for (size_t t = 0; t < filter.length; t += 8) {
            low = _mm256_fmadd_ps(load(window + t), _mm256_loadu_ps(taps + 2 * t), low);
            high = _mm256_fmadd_ps(load(window + t + 4), _mm256_loadu_ps(taps + 2 * t + 8), high);
        }
        out[written++] = complex_total(low + high);
    }
    *at = here;
    return written;
}

static float peak(const float *values, size_t count)
{
    __m256 low = {0};
    __m256 high = {0};
    size_t i = 0;
    for (; i + 16 <= count; i += 16) { /* the maximum passes over NaN in its first operand */
        low = _mm256_max_ps(magnitude_of(_mm256_loadu_ps(values + i)), low);
        high = _mm256_max_ps(magnitude_of(_mm256_loadu_ps(values + i + 8)), high);
    }
    float largest = 0;
    for (int lane = 0; lane < 8; lane++)
        largest = fmaxf(largest, fmaxf(low[lane], high[lane]));
    for (; i < count; i++)
        largest = fmaxf(largest, fabsf(values[i]));
    return largest;
}

static size_t count_beyond(const float *values, size_t count, float magnitude)
{
    __m256i tally = {0};
    size_t i = 0;
    for (; i + 8 <= count; i += 8) {
        const __m256 size = magnitude_of(_mm256_loadu_ps(values + i));
        const __m256 beyond = _mm256_cmp_ps(size, splat(magnitude), _CMP_GE_OQ);
        tally = _mm256_sub_epi32(tally, _mm256_castps_si256(beyond));
    }
    uint32_t lanes[8];
    _mm256_storeu_si256((__m256i *)lanes, tally);
    size_t found = 0;
    for (int lane = 0; lane < 8; lane++)
        found += lanes[lane];
    for (; i < count; i++)
        found += fabsf(values[i]) >= magnitude;
    return found;
}

void aw_use_streams_avx2(aw_kernels *kernels)
{
    kernels->centre = centre;
    kernels->autocorrelate = autocorrelate;
    kernels->resample = resample;
    kernels->peak = peak;
    kernels->count_beyond = count_beyond;
}
