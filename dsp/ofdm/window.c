#include "dsp/ofdm/window.h"

struct aw_window {
    aw_cf oscillator[AW_MAX_FFT];
    aw_cf shift[AW_MAX_FFT]; /* the modem's: +1, −1, +1, … */
    float ramp[AW_MAX_FFT];
    const aw_kernels *kernels;
    aw_modem *modem;
    const aw_cf *stream;
    double carrier;
};

aw_window *aw_window_create(aw_arena *arena, const aw_kernels *kernels, int max_fft_size)
{
    aw_window *window = AW_NEW(arena, aw_window, 1);
    if (!window)
        return NULL;
    window->kernels = kernels;
    window->modem = aw_modem_create(arena, kernels, max_fft_size, 1);
    for (int n = 0; n < max_fft_size; n++) {
        window->shift[n] = n % 2 ? -1 : 1;
        window->ramp[n] = (float)n;
    }
    return window;
}

void aw_window_tune(aw_window *window, const aw_cf *stream, double carrier, int fft_size)
{
    window->stream = stream;
    window->carrier = carrier;
    window->kernels->rotate(window->oscillator, window->shift, window->ramp, 0, (float)-carrier,
                            fft_size);
}

void aw_window_read(aw_window *window, const int *first, const aw_symbols *symbols)
{
    float turns[AW_FFT_BATCH];
    for (int m = 0; m < symbols->count; m++) {
        const double all = -window->carrier / (2 * AW_PI) * first[m];
        turns[m] = (float)(all - (double)llrint(all));
    }
    const aw_windows windows = {window->stream, window->oscillator, first, turns, symbols->count};
    aw_modem_analyse(window->modem, symbols->plan, &windows, symbols->values);
}
