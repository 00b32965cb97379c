/* Finds short training fields without knowing their channel's centre, and then that centre.
 *
 * The field repeats every 16 lane samples wherever in the capture it lies, whichever of I and Q is
 * which, and however far they are apart. Its spectrum is a comb with the middle tooth missing. */
#pragma once

#include "dsp/arena.h"
#include "dsp/diagnosis/hypothesis.h"
#include "dsp/kernels/kernels.h"

enum { AW_MAX_FIELDS = 3, AW_MAX_CENTRES = 3, AW_MAX_OVERSAMPLING = 64 };

typedef struct {
    int count;
    size_t starts[AW_MAX_FIELDS]; /* the clearest first */
    float score;                  /* of that one, up to 1 */
} aw_short_fields;

typedef struct aw_field_finder aw_field_finder;

aw_field_finder *aw_field_finder_create(aw_arena *arena, const aw_kernels *kernels,
                                        size_t max_samples);

/* `oversampling` is the capture's samples for each of a lane's, from 1 to AW_MAX_OVERSAMPLING. */
aw_short_fields aw_find_short_fields(aw_field_finder *finder, aw_stretch capture,
                                     double oversampling);

/* The likeliest centres of a lane whose field starts `field`, in cycles a sample. */
void aw_find_centres(aw_field_finder *finder, aw_stretch field, double oversampling,
                     double centres[AW_MAX_CENTRES]);
