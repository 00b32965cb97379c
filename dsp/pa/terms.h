/* The distortion terms of known symbols, by FFT: the paper's U = d(p) − T(p)·S. */
#pragma once

#include "dsp/arena.h"
#include "dsp/pa/series.h"

/* An amplifier turns S into S + Σ c[t]·U[t], times a gain that the channel absorbs. */
typedef struct {
    aw_pa_series series;
    aw_cf c[AW_PA_MAX_TERMS];
} aw_pa_model;

typedef struct {
    int max_fft_size;
    int max_values; /* symbols times the plan's width */
    /* (P + 1) / 2 keeps aliasing out of a series of order P. */
    int oversampling;
} aw_pa_limits;

typedef struct aw_pa_terms aw_pa_terms;

aw_pa_terms *aw_pa_terms_create(aw_arena *arena, const aw_kernels *kernels, aw_pa_limits limits);

/* Works out every term of every symbol. `sent` must outlive the use of the result. */
void aw_pa_expand(aw_pa_terms *terms, const aw_pa_series *series, const aw_symbols *sent);

/* The largest |x| in those symbols. */
float aw_pa_peak_amplitude(const aw_pa_terms *terms);

/* Column 0 is the symbols themselves, and column t + 1 is U[t]. */
const aw_symbols *aw_pa_column(const aw_pa_terms *terms, int column);

/* out = rows + scale · Σ c[t]·U[t], for `count` symbols from `first` on. `out` may be `rows`. */
void aw_pa_add_distortion(const aw_pa_terms *terms, const aw_pa_model *model, int first, int count,
                          float scale, const aw_cf *rows, aw_cf *out);
