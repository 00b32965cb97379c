#include "dsp/frontend/mixer.h"

void aw_mixer_start(aw_mixer *mixer, const aw_kernels *kernels, double cycles)
{
    mixer->kernels = kernels;
    mixer->step = 2 * AW_PI * cycles;
    mixer->phase = 0;
    mixer->used = 0;
    /* Doubling keeps each value within eight roundings of exact, and takes few sines. */
    mixer->oscillator[0] = 1;
    for (int known = 1; known < AW_MIXER_RUN; known *= 2) {
        const aw_cf ahead = aw_phasor(mixer->step * known);
        for (int n = 0; n < known; n++)
            mixer->oscillator[known + n] = mixer->oscillator[n] * ahead;
    }
}

void aw_mixer_execute(aw_mixer *mixer, const aw_cf *in, size_t count, aw_cf *out)
{
    for (size_t done = 0; done < count;) {
        const size_t room = AW_MIXER_RUN - mixer->used;
        const size_t run = count - done < room ? count - done : room;
        mixer->kernels->multiply(out + done, in + done, mixer->oscillator + mixer->used,
                                 aw_phasor(mixer->phase), run);
        done += run;
        mixer->used = (int)((mixer->used + run) % AW_MIXER_RUN);
        if (mixer->used == 0)
            mixer->phase = remainder(mixer->phase + mixer->step * AW_MIXER_RUN, 2 * AW_PI);
    }
}
