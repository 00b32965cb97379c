#include "dsp/ofdm/modem.h"

#include "dsp/fft.h"

enum { SIZE_COUNT = 4 }; /* AW_MIN_FFT to AW_MAX_FFT */

typedef struct {
    aw_fft fft;
    aw_cf *sent_bins; /* those beyond the plan's own stay zero */
} transform;

struct aw_modem {
    const aw_kernels *kernels;
    int oversampling;
    transform transforms[SIZE_COUNT];
    aw_cf *received_bins;
};

static transform *transform_for(aw_modem *modem, int fft_size)
{
    return &modem->transforms[__builtin_ctz((unsigned)fft_size / AW_MIN_FFT)];
}

aw_modem *aw_modem_create(aw_arena *arena, const aw_kernels *kernels, int max_fft_size,
                          int oversampling)
{
    aw_modem *modem = AW_NEW(arena, aw_modem, 1);
    if (!modem)
        return NULL;
    modem->kernels = kernels;
    modem->oversampling = oversampling;
    modem->received_bins = AW_NEW(arena, aw_cf, (size_t)max_fft_size * oversampling);
    for (int size = AW_MIN_FFT; size <= max_fft_size; size *= 2)
        *transform_for(modem, size) = (transform){
            aw_fft_plan(arena, size * oversampling),
            AW_NEW(arena, aw_cf, (size_t)size * oversampling),
        };
    return modem;
}

int aw_modem_samples(const aw_modem *modem, const aw_tone_plan *plan)
{
    return plan->fft_size * modem->oversampling;
}

double aw_modem_shift(const aw_modem *modem)
{
    return AW_PI / modem->oversampling;
}

void aw_modem_to_time(aw_modem *modem, const aw_tone_plan *plan, const aw_cf *row, aw_cf *samples)
{
    const transform *way = transform_for(modem, plan->fft_size);
    modem->kernels->pick(way->sent_bins, row, plan->tone, plan->rotation,
                         1 / sqrtf((float)plan->tones), plan->fft_size);
    aw_fft_backward(&way->fft, way->sent_bins, samples);
}

void aw_modem_to_tones(aw_modem *modem, const aw_tone_plan *plan, const aw_cf *samples, aw_cf *row)
{
    const transform *way = transform_for(modem, plan->fft_size);
    aw_fft_forward(&way->fft, samples, modem->received_bins);
    modem->kernels->pick(row, modem->received_bins, plan->bin, plan->unrotation,
                         sqrtf((float)plan->tones) / (float)way->fft.size, plan->width);
}
