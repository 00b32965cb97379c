/* Moves a stream in frequency. The result does not depend on how the stream is cut into calls. */
#pragma once

#include "dsp/kernels/kernels.h"

enum { AW_MIXER_RUN = 256 };

typedef struct {
    aw_cf oscillator[AW_MIXER_RUN];
    const aw_kernels *kernels;
    double step;  /* radians a sample */
    double phase; /* at the start of the current run */
    int used;     /* of the current run */
} aw_mixer;

/* Starts at zero phase, moving the stream up by `cycles` for each sample. */
void aw_mixer_start(aw_mixer *mixer, const aw_kernels *kernels, double cycles);

/* `out` may be `in`. */
void aw_mixer_execute(aw_mixer *mixer, const aw_cf *in, size_t count, aw_cf *out);
