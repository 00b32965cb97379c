/* What one frame says about the amplifier that sent it. With the ideal signal x at unit mean power,
 *
 *     y = α·(x + c3·(|x|²·x − T3·x) + c5·(|x|⁴·x − T5·x))
 */
#pragma once

#include "dsp/complex.h"

/* Which symbols the figures were fitted to. */
typedef enum {
    AW_BASIS_NONE,      /* there are no figures */
    AW_BASIS_TRAINING,  /* the preamble alone */
    AW_BASIS_DECISIONS, /* the decoder's output, which no FCS confirmed */
    AW_BASIS_PAYLOAD,   /* symbols rebuilt from bytes with a valid FCS */
} aw_pa_basis;

typedef struct {
    aw_pa_basis basis;
    aw_cf c3;
    aw_cf c5;
    aw_cf k3;            /* the best fit with the cubic term alone */
    float k3_se;         /* standard error of each of k3's two parts */
    float distortion_db; /* in-band distortion over signal; NaN if noise accounts for all of it */
} aw_pa_figures;

/* "training", "decisions" or "payload"; "none" for AW_BASIS_NONE. */
const char *aw_pa_basis_name(aw_pa_basis basis);
