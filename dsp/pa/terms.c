#include "dsp/pa/terms.h"

#include "dsp/ofdm/modem.h"

struct aw_pa_terms {
    const aw_kernels *kernels;
    aw_modem *modem;
    aw_cf *signal; /* one symbol in the time domain */
    aw_symbols columns[1 + AW_PA_MAX_TERMS];
};

aw_pa_terms *aw_pa_terms_create(aw_arena *arena, const aw_kernels *kernels, aw_pa_limits limits)
{
    aw_pa_terms *terms = AW_NEW(arena, aw_pa_terms, 1);
    if (!terms)
        return NULL;
    const size_t samples = (size_t)limits.max_fft_size * limits.oversampling;
    terms->kernels = kernels;
    terms->modem = aw_modem_create(arena, kernels, limits.max_fft_size, limits.oversampling);
    terms->signal = AW_NEW(arena, aw_cf, samples);

    for (int t = 0; t < AW_PA_MAX_TERMS; t++)
        terms->columns[1 + t].values = AW_NEW(arena, aw_cf, limits.max_values);
    return terms;
}

static void expand_image(aw_pa_terms *terms, const aw_pa_series *series, int index)
{
    const aw_tone_plan *plan = terms->columns[0].plan;
    const aw_cf conjugate = aw_complex(1, -1);
    aw_cf *image = aw_row(&terms->columns[1 + series->envelope_terms], index);
    terms->kernels->pick(image, aw_row(&terms->columns[0], index), plan->mirror, plan->reflection,
                         conjugate, plan->width);
}

void aw_pa_expand(aw_pa_terms *terms, const aw_pa_series *series, const aw_symbols *sent)
{
    terms->columns[0] = *sent;
    aw_cf *rows[AW_PA_MAX_TERMS];
    for (int t = 0; t < aw_pa_term_count(series); t++) {
        rows[t] = terms->columns[1 + t].values;
        terms->columns[1 + t] = (aw_symbols){sent->plan, rows[t], sent->count};
    }
    const aw_envelope_series envelope = {series->envelope_terms, series->softness, series->gain};
    aw_modem_distort(terms->modem, &envelope, sent, rows);
    for (int m = 0; series->image && m < sent->count; m++)
        expand_image(terms, series, m);
}

float aw_pa_peak_amplitude(const aw_pa_terms *terms)
{
    const aw_symbols *sent = &terms->columns[0];
    const size_t samples = aw_modem_samples(terms->modem, sent->plan);
    float peak = 0;
    for (int m = 0; m < sent->count; m++) {
        aw_modem_to_time(terms->modem, sent->plan, aw_row(sent, m), terms->signal);
        for (size_t n = 0; n < samples; n++)
            peak = aw_power(terms->signal[n]) > peak ? aw_power(terms->signal[n]) : peak;
    }
    return sqrtf(peak);
}

const aw_symbols *aw_pa_column(const aw_pa_terms *terms, int column)
{
    return &terms->columns[column];
}

void aw_pa_add_distortion(const aw_pa_terms *terms, const aw_pa_model *model, int first, int count,
                          float scale, const aw_cf *rows, aw_cf *out)
{
    const aw_cf *parts[AW_PA_MAX_TERMS];
    aw_cf weights[AW_PA_MAX_TERMS];
    int used = 0;
    for (int t = 0; t < aw_pa_term_count(&model->series); t++) {
        if (model->c[t] == 0)
            continue;
        parts[used] = aw_row(&terms->columns[1 + t], first);
        weights[used++] = scale * model->c[t];
    }
    terms->kernels->combine(out, rows, parts, weights, used, count * terms->columns[0].plan->width);
}
