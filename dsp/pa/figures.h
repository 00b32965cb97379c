/* What one frame says about the amplifier that sent it. With the ideal signal x at unit mean power,
 *
 *     y = α·(x + c3·(|x|²·x − T3·x) + c5·(|x|⁴·x − T5·x))
 */
#pragma once

#include <stdbool.h>

#include "dsp/complex.h"

/* Which symbols the figures were fitted to. */
typedef enum {
    AW_BASIS_NONE,      /* there are no figures */
    AW_BASIS_TRAINING,  /* the preamble alone */
    AW_BASIS_DECISIONS, /* the decoder's output, which no FCS confirmed */
    AW_BASIS_PAYLOAD,   /* symbols rebuilt from bytes with a valid FCS */
} aw_pa_basis;

enum { AW_MAX_CHAINS = 4, AW_SHAPE_BANDS = 13 };

typedef struct {
    float shift_ns; /* its cyclic shift, which is zero or negative by the standard */
    float share_db; /* of the received power */
    aw_cf k3;       /* with the receiver's in it, unless the frame has a receiver_k3 */
    float k3_se;
} aw_chain_figures;

typedef struct {
    aw_pa_basis basis;
    aw_cf c3;
    aw_cf c5;
    aw_cf k3;            /* the best fit with the cubic term alone */
    float k3_se;         /* standard error of each of k3's two parts */
    float distortion_db; /* in-band distortion over signal; NaN if noise accounts for all of it */

    bool has_droop;
    float droop_db; /* gain lost from the frame's start to its end */

    bool has_receiver_k3;
    aw_cf receiver_k3; /* the part of the distortion that arose after the channel */
    float receiver_k3_se;

    bool has_receiver_image;
    aw_cf receiver_image; /* β, where the receiver turns y into y + β·conj(y) */
    float receiver_image_se;

    bool has_path;        /* the next two come with every frame whose chains were wanted */
    float receiver_reach; /* the share of the receiver's k3 that shows in the whole path's: 1 if the
                             channel is flat */
    float shape[AW_SHAPE_BANDS]; /* the channel's power across the band, with a mean of 1 */

    int chain_count; /* zero if they were not measured */
    bool odd_shifts; /* the chains fit none of the standard's sets */
    aw_chain_figures chains[AW_MAX_CHAINS];
} aw_pa_figures;

/* "training", "decisions" or "payload"; "none" for AW_BASIS_NONE. */
const char *aw_pa_basis_name(aw_pa_basis basis);
