#include "dsp/pa/estimator.h"

#include <float.h>
#include <string.h>

#include "dsp/pa/solve.h"

enum {
    MAX_COLUMNS = 1 + AW_PA_MAX_TERMS,
    MAX_PAIRS = MAX_COLUMNS * (MAX_COLUMNS + 1) / 2,
    MAX_ITERATIONS = 60,
    BLOCK_VALUES = 1400, /* of each column at a time, so that all of them stay in the cache */
};

_Static_assert((int)MAX_COLUMNS <= (int)AW_MAX_CORRELATED, "one call takes every column");

struct aw_pa_estimator {
    aw_cf gram[MAX_COLUMNS][MAX_COLUMNS][AW_MAX_TONES]; /* Σ column i · conj(column j), j ≤ i */
    aw_cf cross[MAX_COLUMNS][AW_MAX_TONES];             /* Σ R · conj(column i) */
    float restraint[AW_PA_MAX_TERMS];
    const aw_kernels *kernels;
    aw_pa_terms *terms;
    const aw_tone_plan *plan;
    int columns;
};

aw_pa_estimator *aw_pa_estimator_create(aw_arena *arena, const aw_kernels *kernels,
                                        aw_pa_limits limits)
{
    aw_pa_estimator *estimator = AW_NEW(arena, aw_pa_estimator, 1);
    if (estimator) {
        estimator->kernels = kernels;
        estimator->terms = aw_pa_terms_create(arena, kernels, limits);
    }
    return estimator;
}

/* For each column j below `count`, sums[j] = Σ symbols · conj(column j). */
static void correlate(const aw_pa_estimator *estimator, aw_cf sums[][AW_MAX_TONES],
                      const aw_symbols *symbols, int count)
{
    const int width = estimator->plan->width;
    const int block = aw_max(8, BLOCK_VALUES / width);
    aw_cf *rows[MAX_COLUMNS];
    for (int j = 0; j < count; j++)
        rows[j] = memset(sums[j], 0, aw_row_bytes(estimator->plan));
    for (int first = 0; first < symbols->count; first += block) {
        const aw_cf *columns[MAX_COLUMNS];
        for (int j = 0; j < count; j++)
            columns[j] = aw_row(aw_pa_column(estimator->terms, j), first);
        estimator->kernels->correlate_columns(rows, aw_row(symbols, first), columns, count,
                                              aw_min(block, symbols->count - first), width);
    }
}

void aw_pa_take_sent(aw_pa_estimator *estimator, const aw_pa_series *series, const aw_symbols *sent,
                     const float *doubt)
{
    estimator->plan = sent->plan;
    estimator->columns = 1 + aw_pa_term_count(series);
    memset(estimator->restraint, 0, sizeof estimator->restraint);
    aw_pa_expand(estimator->terms, series, sent);
    for (int i = 0; i < estimator->columns; i++)
        correlate(estimator, estimator->gram[i], aw_pa_column(estimator->terms, i), i + 1);
    for (int k = 0; doubt && k < sent->plan->tones; k++)
        estimator->gram[0][0][k] += doubt[k];
}

void aw_pa_take_received(aw_pa_estimator *estimator, const aw_symbols *received)
{
    correlate(estimator, estimator->cross, received, estimator->columns);
}

void aw_pa_restrain(aw_pa_estimator *estimator, int term, float weight)
{
    estimator->restraint[term] = weight;
}

/* Σ |weights · columns|² on each tone, in the real parts. */
static void tone_energies(const aw_pa_estimator *estimator, const aw_cf *weights, aw_cf *energy)
{
    static const aw_cf nothing[AW_MAX_TONES];
    const aw_cf *sums[MAX_PAIRS];
    aw_cf factors[MAX_PAIRS];
    int count = 0;
    for (int i = 0; i < estimator->columns; i++) {
        for (int j = 0; j <= i && weights[i] != 0; j++) {
            sums[count] = estimator->gram[i][j];
            factors[count] = (i == j ? 1.0F : 2.0F) * weights[i] * conjf(weights[j]);
            count += factors[count] != 0;
        }
    }
    estimator->kernels->combine(energy, nothing, sums, factors, count, estimator->plan->width);
}

/* H = Σ R·conj(X) / Σ |X|² with X = S + U·c. The paper prints the mean of R / X, which is not the
 * minimum of its J and blows up where X is small. */
void aw_pa_fit_channel(const aw_pa_estimator *estimator, const aw_pa_model *model,
                       aw_channel *channel)
{
    aw_cf weights[MAX_COLUMNS] = {1};
    memcpy(weights + 1, model->c, sizeof model->c);
    const aw_cf *sums[AW_PA_MAX_TERMS];
    aw_cf conjugates[AW_PA_MAX_TERMS];
    for (int t = 0; t < AW_PA_MAX_TERMS; t++) {
        sums[t] = estimator->cross[1 + t];
        conjugates[t] = conjf(model->c[t]);
    }
    AW_ALIGNED aw_cf cross[AW_MAX_TONES];
    AW_ALIGNED aw_cf energy[AW_MAX_TONES];
    estimator->kernels->combine(cross, estimator->cross[0], sums, conjugates,
                                estimator->columns - 1, estimator->plan->width);
    tone_energies(estimator, weights, energy);
    aw_channel_solve(estimator->plan, cross, energy, channel);
}

static void tone_powers(const aw_tone_plan *plan, const aw_channel *channel, aw_cf *power)
{
    for (int k = 0; k < plan->width; k++)
        power[k] = aw_power(channel->gain[k]);
}

/* The columns that are in the fit: the signal, and then each term that is not held at zero. */
typedef struct {
    int count;
    int index[MAX_COLUMNS];
} column_list;

static column_list free_columns(const aw_pa_estimator *estimator)
{
    column_list list = {.count = 1};
    for (int i = 1; i < estimator->columns; i++)
        if (!isinf(estimator->restraint[i - 1]))
            list.index[list.count++] = i;
    return list;
}

/* Uᴴ·Λᴴ·Λ·U · c = Uᴴ·Λᴴ·(R − Λ·S), where Λ = diag(H). Returns the signal's energy, |Λ·S|². */
static float set_up(const aw_pa_estimator *estimator, const aw_channel *channel,
                    const column_list *columns, aw_normal_equations *equations)
{
    const aw_cf *grams[MAX_PAIRS];
    const aw_cf *crosses[MAX_COLUMNS];
    int pairs = 0;
    for (int i = 0; i < columns->count; i++) {
        crosses[i] = estimator->cross[columns->index[i]];
        for (int j = 0; j <= i; j++)
            grams[pairs++] = estimator->gram[columns->index[i]][columns->index[j]];
    }
    const int width = estimator->plan->width;
    AW_ALIGNED aw_cf power[AW_MAX_TONES];
    aw_cf through[MAX_PAIRS];
    aw_cf matched[AW_PA_MAX_TERMS];
    tone_powers(estimator->plan, channel, power);
    estimator->kernels->project(through, grams, pairs, power, width);
    estimator->kernels->project(matched, crosses + 1, columns->count - 1, channel->gain, width);

    equations->size = columns->count - 1;
    const aw_cf *next = through + 1;
    for (int row = 0; row < equations->size; row++) {
        equations->right[row] = matched[row] - conjf(*next++);
        for (int j = 0; j <= row; j++)
            equations->lower[row][j] = conjf(*next++);
        equations->lower[row][row] += estimator->restraint[columns->index[1 + row] - 1];
    }
    return crealf(through[0]);
}

/* Also tells by how much energy the new c moves the prediction, as a share of the signal's. */
static bool step_amplifier(const aw_pa_estimator *estimator, const aw_channel *channel,
                           aw_pa_model *model, double *moved)
{
    const column_list columns = free_columns(estimator);
    aw_normal_equations equations;
    const float signal = set_up(estimator, channel, &columns, &equations);
    if (!aw_solve(&equations))
        return false;
    double complex change[AW_PA_MAX_TERMS];
    for (int row = 0; row < equations.size; row++)
        change[row] = equations.right[row] - model->c[columns.index[1 + row] - 1];
    *moved = aw_solved_energy(&equations, change) / signal;
    memset(model->c, 0, sizeof model->c);
    for (int row = 0; row < equations.size; row++)
        model->c[columns.index[1 + row] - 1] = (aw_cf)equations.right[row];
    return true;
}

bool aw_pa_fit_amplifier(const aw_pa_estimator *estimator, const aw_channel *channel,
                         aw_pa_model *model)
{
    double moved = 0;
    return step_amplifier(estimator, channel, model, &moved);
}

bool aw_pa_fit(const aw_pa_estimator *estimator, double tolerance, aw_channel *channel,
               aw_pa_model *model)
{
    aw_pa_fit_channel(estimator, model, channel);
    double moved = INFINITY;
    for (int iteration = 0; iteration < MAX_ITERATIONS && moved > tolerance; iteration++) {
        if (!step_amplifier(estimator, channel, model, &moved))
            return false;
        aw_pa_fit_channel(estimator, model, channel);
    }
    return true;
}

/* With one symbol, or copies of one, any distortion passes for a channel. */
static bool separable(const aw_pa_estimator *estimator, const aw_channel *channel)
{
    AW_ALIGNED aw_cf likeness[AW_MAX_TONES];
    const float whole = aw_pa_energy(estimator, channel, (const aw_cf[MAX_COLUMNS]){0, 1});
    return aw_pa_information(estimator, channel, 0, likeness) > 1e-3F * whole;
}

bool aw_pa_estimate(aw_pa_estimator *estimator, const aw_symbols *received, const aw_symbols *sent,
                    aw_channel *channel, aw_pa_model *model)
{
    aw_pa_take_sent(estimator, &model->series, sent, NULL);
    aw_pa_take_received(estimator, received);
    memset(model->c, 0, sizeof model->c);
    aw_pa_fit_channel(estimator, model, channel);
    return separable(estimator, channel) && aw_pa_fit_amplifier(estimator, channel, model) &&
           aw_pa_fit(estimator, AW_PA_EXACT, channel, model);
}

const aw_pa_terms *aw_pa_terms_of(const aw_pa_estimator *estimator)
{
    return estimator->terms;
}

void aw_pa_predict(const aw_pa_estimator *estimator, const aw_channel *channel,
                   const aw_pa_model *model, int first, int count, aw_cf *rows)
{
    const aw_cf *sent = aw_row(aw_pa_column(estimator->terms, 0), first);
    aw_pa_add_distortion(estimator->terms, model, first, count, 1, sent, rows);
    estimator->kernels->scale_columns(rows, rows, channel->gain, count, estimator->plan->width);
}

float aw_pa_energy(const aw_pa_estimator *estimator, const aw_channel *channel,
                   const aw_cf *weights)
{
    AW_ALIGNED aw_cf power[AW_MAX_TONES];
    AW_ALIGNED aw_cf energy[AW_MAX_TONES];
    tone_powers(estimator->plan, channel, power);
    tone_energies(estimator, weights, energy);
    return crealf(estimator->kernels->dot(energy, power, estimator->plan->width));
}

float aw_pa_information(const aw_pa_estimator *estimator, const aw_channel *channel, int term,
                        aw_cf *likeness)
{
    const aw_cf *signal = estimator->gram[0][0];
    const aw_cf *shared = estimator->gram[1 + term][0];
    const aw_cf *own = estimator->gram[1 + term][1 + term];
    float information = 0;
    for (int k = 0; k < estimator->plan->width; k++) {
        likeness[k] = shared[k] * (1 / (crealf(signal[k]) + FLT_MIN));
        information += aw_power(channel->gain[k]) * crealf(own[k] - likeness[k] * conjf(shared[k]));
    }
    return information;
}
