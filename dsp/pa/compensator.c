#include "dsp/pa/compensator.h"

#include <string.h>

/* Steps 2 and 3. Returns the model with this symbol's estimate of c blended in:
 * c(t) = γ·ĉ + (1 − γ)·c(t − 1). */
static aw_pa_model cancel(const aw_pa_compensator *compensator, int iteration,
                          const aw_cf *received, const aw_cf *decided, aw_cf *compensated)
{
    const aw_tone_plan *plan = compensator->equaliser->plan;
    aw_pa_estimator *estimator = compensator->estimator;
    aw_pa_model model = compensator->model;
    aw_pa_take_sent(estimator, &model.series, &(aw_symbols){plan, (aw_cf *)decided, 1}, NULL);
    aw_pa_take_received(estimator, &(aw_symbols){plan, (aw_cf *)received, 1});
    aw_pa_fit_amplifier(estimator, compensator->channel, &model);

    const float gamma = compensator->schedule.gamma;
    for (int t = 0; t < AW_PA_MAX_TERMS; t++)
        model.c[t] = gamma * model.c[t] + (1 - gamma) * compensator->model.c[t];

    const float damping = iteration == 0 ? compensator->schedule.first_damping : 1;
    aw_equalise(compensator->equaliser, received, 1, compensated);
    aw_pa_add_distortion(aw_pa_terms_of(estimator), &model, 0, 1, -damping, compensated,
                         compensated);
    return model;
}

void aw_pa_compensate(aw_pa_compensator *compensator, const aw_cf *received, aw_cf *decided,
                      aw_cf *compensated)
{
    const aw_equaliser *equaliser = compensator->equaliser;
    const size_t size = aw_row_bytes(equaliser->plan);
    aw_pa_model model = compensator->model;
    aw_equalise(equaliser, received, 1, compensated);
    aw_decide_hard(equaliser, compensated, decided);
    for (int iteration = 0; iteration < compensator->schedule.iterations; iteration++) {
        model = cancel(compensator, iteration, received, decided, compensated);
        aw_cf before[AW_MAX_TONES];
        memcpy(before, decided, size);
        aw_decide_hard(equaliser, compensated, decided);
        const bool damped = iteration == 0 && compensator->schedule.first_damping < 1;
        if (!damped && memcmp(before, decided, size) == 0)
            break;
    }
    compensator->model = model;
}

void aw_pa_compensate_with(aw_pa_compensator *compensator, int iteration, const aw_cf *received,
                           const aw_cf *decided, aw_cf *compensated)
{
    compensator->model = cancel(compensator, iteration, received, decided, compensated);
}
