#include "dsp/pa/boundaries.h"

#include <string.h>

#include "dsp/cholesky.h"
#include "dsp/count.h"
#include "dsp/ofdm/modem.h"

/* In samples. Time is counted from the nominal boundary as sent, and a lag of 8 is no delay. */
enum {
    FFT = 64,
    GUARD = 16,
    FIRST_SAMPLE = -4, /* of those looked at */
    SAMPLES = AW_BOUNDARY_SAMPLES,
    FIRST_LAG = -9,
    LAGS = 32,
    FIRST_SENT = FIRST_SAMPLE - (FIRST_LAG + LAGS - 1),
    SENT = SAMPLES + LAGS - 1,
    SINC_TAPS = 16,
};

/* So slow an edge keeps the signal within its band, where the channel is known. */
static const double REFERENCE_MIDDLE = 2.5, REFERENCE_WIDTH = 8;

/* Against a tone's weight of one. It keeps the filter's gain small outside the band. */
static const double RIDGE = 1e-3;

static const AW_ALIGNED aw_cf NOTHING[AW_EDGE_TONES];

struct aw_boundaries {
    aw_boundary_sums sums;
    AW_ALIGNED aw_cf left[AW_MAX_BOUNDARIES][AW_EDGE_TONES]; /* Z */
    AW_ALIGNED aw_cf difference[AW_EDGE_POINTS][AW_MAX_BOUNDARIES];
    AW_ALIGNED aw_cf symbols[2][2 * FFT]; /* the earlier and the later, oversampled */
    AW_ALIGNED aw_cf unshift[2 * FFT];
    double complex lags[LAGS][LAGS]; /* the factor of the filter's normal equations */
    aw_cf filter[LAGS];              /* minus the channel, at unit power */
    float rise[SENT];                /* the reference edge again, at whole samples */
    float ramp[SAMPLES + SINC_TAPS];
    aw_modem *modem;
    const aw_tone_plan *plan; /* that the tables are for */
};

static float reference_at(double time)
{
    const double part = fmin(fmax((time - REFERENCE_MIDDLE) / REFERENCE_WIDTH, -0.5), 0.5);
    return (float)(1 + sin(AW_PI * part)) / 2;
}

aw_boundaries *aw_boundaries_create(aw_arena *arena, const aw_kernels *kernels)
{
    aw_boundaries *self = AW_NEW(arena, aw_boundaries, 1);
    aw_modem *modem = aw_modem_create(arena, kernels, FFT, 2);
    if (!aw_arena_ok(arena))
        return NULL;
    self->sums.kernels = kernels;
    self->modem = modem;
    for (int n = 0; n < 2 * FFT; n++)
        self->unshift[n] = aw_phasor(-aw_modem_shift(modem) * n);
    for (int j = 0; j < AW_EDGE_POINTS; j++)
        self->sums.reference[j] = reference_at((j - AW_EDGE_ORIGIN) / 2.0);
    for (int n = 0; n < SENT; n++)
        self->rise[n] = reference_at(FIRST_SENT + n);
    for (int n = 0; n < SAMPLES + SINC_TAPS; n++)
        self->ramp[n] = (float)n;
    return self;
}

static const aw_cf *impulse_at(const aw_boundaries *self, int sample)
{
    return self->sums.impulse[AW_EDGE_POINTS + 2 * sample];
}

static void make_tables(aw_boundaries *self, const aw_tone_plan *plan)
{
    self->plan = plan;
    self->sums.tones = plan->tones;
    for (int j = 0; j < 3 * AW_EDGE_POINTS; j++) {
        const double slope = -AW_PI * (j - AW_EDGE_POINTS) / FFT;
        for (int k = 0; k < AW_EDGE_TONES; k++)
            self->sums.impulse[j][k] = k < plan->tones ? aw_phasor(slope * plan->subcarrier[k]) : 0;
    }
    for (int i = 0; i < LAGS; i++) {
        for (int j = 0; j <= i; j++) {
            self->lags[i][j] = i == j ? RIDGE : 0;
            for (int k = 0; k < plan->tones; k++)
                self->lags[i][j] += cexp(2 * AW_PI * I * (i - j) * plan->subcarrier[k] / FFT);
        }
    }
    (void)aw_cholesky(self->lags[0], LAGS, LAGS, 0); /* the ridge makes it definite */
}

/* The taps that have the channel's gains on its tones. */
static void fit_filter(aw_boundaries *self)
{
    double complex taps[LAGS];
    for (int l = 0; l < LAGS; l++)
        taps[l] = self->sums.kernels->dot(self->sums.channel, impulse_at(self, FIRST_LAG + l),
                                          AW_EDGE_TONES);
    aw_substitute(self->lags[0], LAGS, LAGS, taps);
    for (int l = 0; l < LAGS; l++)
        self->filter[l] = (aw_cf)-taps[l];
}

static void render(aw_boundaries *self, const aw_symbols *sent, int row)
{
    aw_cf *symbol = self->symbols[row % 2];
    aw_modem_to_time(self->modem, sent->plan, aw_row(sent, row), symbol);
    self->sums.kernels->multiply(symbol, symbol, self->unshift, 1, (size_t)2 * FFT);
}

/* Each symbol as if it went on for ever, at a time in half samples. */
static aw_cf earlier_at(const aw_boundaries *self, int row, int point)
{
    return self->symbols[(row + 1) % 2][(unsigned)point % (2 * FFT)];
}

static aw_cf difference_at(const aw_boundaries *self, int row, int point)
{
    return self->symbols[row % 2][(unsigned)(point - 2 * GUARD) % (2 * FFT)] -
           earlier_at(self, row, point);
}

/* The samples around a boundary, on the grid and at the phase of the symbols' windows. */
static void read_samples(const aw_boundaries *self, const aw_boundary_list *list,
                         const aw_boundary *boundary, float scale, aw_cf *samples)
{
    const aw_kernels *kernels = self->sums.kernels;
    const double whole = floor(boundary->place), part = boundary->place - whole;
    const int offset = FIRST_SAMPLE - GUARD - (SINC_TAPS / 2 - 1);
    aw_cf steady[SAMPLES + SINC_TAPS];
    kernels->rotate(steady, list->stream + (ptrdiff_t)whole + offset, self->ramp,
                    (float)-aw_wrap(boundary->phase + list->carrier * (offset - part)),
                    (float)-list->carrier, AW_COUNT(steady));

    const aw_cf *neighbours[SINC_TAPS];
    aw_cf weights[SINC_TAPS];
    const double inside = fmin(fmax(part, 1e-6), 1 - 1e-6);
    const double sine = sin(AW_PI * inside) / AW_PI;
    for (int i = 0; i < SINC_TAPS; i++) {
        const double distance = inside + (SINC_TAPS / 2.0 - 1) - i;
        const double taper = 1 - distance * distance * (4.0 / (SINC_TAPS * SINC_TAPS));
        neighbours[i] = steady + i;
        weights[i] = (float)(scale * taper * taper * (i % 2 ? sine : -sine) / distance);
    }
    kernels->combine(samples, NOTHING, neighbours, weights, SINC_TAPS, SAMPLES);
}

/* Takes from the samples what they would be with the reference edge, and writes the rest's tones.
 */
static void explain(const aw_boundaries *self, int row, aw_cf *samples, aw_cf *left)
{
    const aw_kernels *kernels = self->sums.kernels;
    aw_cf sent[SENT];
    for (int n = 0; n < SENT; n++) {
        const int point = 2 * (FIRST_SENT + n);
        sent[n] = earlier_at(self, row, point) + self->rise[n] * difference_at(self, row, point);
    }
    const aw_cf *terms[LAGS];
    for (int l = 0; l < LAGS; l++)
        terms[l] = sent + (LAGS - 1 - l);
    kernels->combine(samples, samples, terms, self->filter, LAGS, SAMPLES);
    for (int n = 0; n < SAMPLES; n++)
        terms[n] = impulse_at(self, FIRST_SAMPLE + n);
    kernels->combine(left, NOTHING, terms, samples, SAMPLES, AW_EDGE_TONES);
}

static void add_up(aw_boundaries *self, int count)
{
    aw_boundary_sums *sums = &self->sums;
    const aw_kernels *kernels = sums->kernels;
    const size_t padded = (size_t)aw_steps(count, AW_PAD) * AW_PAD;
    const aw_cf *left[AW_MAX_BOUNDARIES];
    const aw_cf *points[AW_EDGE_POINTS];
    for (int m = 0; m < count; m++)
        left[m] = self->left[m];
    for (int j = 0; j < AW_EDGE_POINTS; j++) {
        points[j] = self->difference[j];
        memset(self->difference[j] + count, 0, (padded - count) * sizeof(aw_cf));
    }
    for (int j = 0; j < AW_EDGE_POINTS; j++) {
        aw_cf weights[AW_MAX_BOUNDARIES];
        for (int m = 0; m < count; m++)
            weights[m] = conjf(points[j][m]);
        kernels->combine(sums->cross[j], NOTHING, left, weights, count, AW_EDGE_TONES);
        kernels->multiply(sums->cross[j], sums->cross[j],
                          sums->impulse[AW_EDGE_POINTS + AW_EDGE_ORIGIN - j], 1, AW_EDGE_TONES);

        aw_cf column[AW_EDGE_POINTS];
        kernels->project(column, points, j + 1, points[j], padded);
        for (int i = 0; i <= j; i++) {
            sums->inner[i][j] = column[i];
            sums->inner[j][i] = conjf(column[i]);
        }
    }
    sums->energy = kernels->energy(self->left[0], (size_t)count * AW_EDGE_TONES);
    sums->count = count;
}

const aw_boundary_sums *aw_boundaries_sum(aw_boundaries *boundaries, const aw_boundary_list *list)
{
    aw_boundaries *self = boundaries;
    const aw_tone_plan *plan = list->sent->plan;
    if (plan != self->plan)
        make_tables(self, plan);
    const float scale = 1 / sqrtf(aw_channel_power(self->sums.kernels, plan, list->channel));
    for (int k = 0; k < AW_EDGE_TONES; k++)
        self->sums.channel[k] = k < plan->tones ? scale * list->channel->gain[k] : 0;
    fit_filter(self);

    for (int m = 0; m < list->count; m++) {
        const int row = list->items[m].row;
        if (m == 0 || list->items[m - 1].row != row - 1)
            render(self, list->sent, row - 1);
        render(self, list->sent, row);
        for (int j = 0; j < AW_EDGE_POINTS; j++)
            self->difference[j][m] = difference_at(self, row, j - AW_EDGE_ORIGIN);
        aw_cf samples[SAMPLES];
        read_samples(self, list, &list->items[m], scale / list->items[m].gain, samples);
        explain(self, row, samples, self->left[m]);
    }
    add_up(self, list->count);
    return &self->sums;
}
