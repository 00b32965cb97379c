#include "dsp/pa/edges.h"

#include <string.h>

/* Chains c and beyond have not yet switched between edges c − 1 and c. So the unknowns on each tone
 * are those chains' joint channels, and each multiplies d(t) under the pulse between the two edges.
 * The first pulse lies between the reference and edge 0, and its channel is the known whole. */
typedef struct {
    float at[AW_EDGE_POINTS];
    int first;
    int end;
} pulse;

typedef aw_cf tones[AW_EDGE_TONES];

typedef struct {
    AW_ALIGNED tones lower[AW_MAX_CHAINS][AW_MAX_CHAINS];
    AW_ALIGNED tones right[AW_MAX_CHAINS];
    float pivots[AW_MAX_CHAINS][AW_EDGE_TONES]; /* one over each */
} equations;

static const AW_ALIGNED tones NOTHING;

static float integral_of_edge(float time, float window)
{
    if (fabsf(time) >= window / 2)
        return aw_larger(time, 0);
    return (time + window / 2) / 2 -
           window / (float)(2 * AW_PI) * cosf((float)AW_PI * time / window);
}

/* An edge may be sharper than the points are close. So take its mean around each, and then undo
 * most of what that does to frequencies within the band. */
static void sample_edge(float advance, float window, float *edge)
{
    float means[AW_EDGE_POINTS + 2];
    const float start = -(AW_EDGE_ORIGIN + 1.5F) / 2 - advance;
    float before = 0;
    for (int j = 0; j < AW_EDGE_POINTS + 2; j++) {
        const float time = start + (float)(j + 1) / 2;
        const float after = integral_of_edge(time, window);
        means[j] = time - 0.5F >= window / 2 ? 1 : 2 * (after - before);
        before = after;
    }
    for (int j = 0; j < AW_EDGE_POINTS; j++)
        edge[j] = means[j + 1] + (2 * means[j + 1] - means[j] - means[j + 2]) * (1 / 24.0F);
}

static void make_pulses(const aw_boundary_sums *sums, const aw_edges *edges, int count,
                        pulse *pulses)
{
    float before[AW_EDGE_POINTS];
    memcpy(before, sums->reference, sizeof before);
    for (int c = 0; c < count; c++) {
        float edge[AW_EDGE_POINTS];
        sample_edge(edges->advance[c], edges->window, edge);
        pulse *made = &pulses[c];
        made->first = made->end = 0;
        for (int j = 0; j < AW_EDGE_POINTS; j++) {
            made->at[j] = (edge[j] - before[j]) / 2; /* a point stands for half a sample */
            made->first = made->end > 0 ? made->first : j;
            made->end = made->at[j] != 0 ? j + 1 : made->end;
        }
        made->end = aw_max(made->end, made->first);
        memcpy(before, edge, sizeof before);
    }
}

/* Σ conj(F) · G, where F and G are the tones of d(t) under each pulse. */
static void correlate_pulses(const aw_boundary_sums *sums, const pulse *f, const pulse *g,
                             aw_cf *out)
{
    aw_cf by_lag[2 * AW_EDGE_POINTS];
    const aw_cf *impulses[2 * AW_EDGE_POINTS];
    const int least = g->first - (f->end - 1);
    const int count = aw_max(g->end - f->first - least, 0);
    for (int lag = 0; lag < count; lag++) {
        by_lag[lag] = 0;
        impulses[lag] = sums->impulse[AW_EDGE_POINTS + least + lag];
    }
    for (int i = f->first; i < f->end; i++)
        for (int j = g->first; j < g->end; j++)
            by_lag[j - i - least] += f->at[i] * g->at[j] * conjf(sums->inner[i][j]);
    sums->kernels->combine(out, NOTHING, impulses, by_lag, count, AW_EDGE_TONES);
}

/* Σ conj(F) · Z */
static void correlate_received(const aw_boundary_sums *sums, const pulse *f, aw_cf *out)
{
    const aw_cf *rows[AW_EDGE_POINTS];
    aw_cf weights[AW_EDGE_POINTS];
    for (int j = f->first; j < f->end; j++) {
        rows[j - f->first] = sums->cross[j];
        weights[j - f->first] = f->at[j];
    }
    sums->kernels->combine(out, NOTHING, rows, weights, f->end - f->first, AW_EDGE_TONES);
}

/* Moves the known channel to the right side. Returns the energy that it leaves. */
static float take_known(const aw_boundary_sums *sums, int count, equations *all)
{
    const aw_kernels *kernels = sums->kernels;
    AW_ALIGNED tones product;
    for (int c = count - 1; c >= 0; c--) {
        kernels->multiply(product, all->lower[c][0], sums->channel, c > 0 ? 1 : 0.5F,
                          AW_EDGE_TONES);
        kernels->add_scaled(all->right[c], all->right[c], product, -1, AW_EDGE_TONES);
    }
    return sums->energy - 2 * crealf(kernels->dot(all->right[0], sums->channel, AW_EDGE_TONES));
}

/* One step of Gaussian elimination on every tone. Returns the energy that this unknown explains. */
static float eliminate(const aw_boundary_sums *sums, int count, int c, equations *all)
{
    const float least_pivot = 1e-4F * (float)sums->count;
    float *pivots = all->pivots[c];
    for (int k = 0; k < AW_EDGE_TONES; k++)
        pivots[k] = 1 / (fabsf(crealf(all->lower[c][c][k])) + least_pivot);
    AW_ALIGNED tones scaled;
    for (int j = c + 1; j < count; j++) {
        for (int k = 0; k < AW_EDGE_TONES; k++)
            scaled[k] = conjf(all->lower[j][c][k]) * -pivots[k];
        for (int i = j; i < count; i++) {
            AW_ALIGNED tones product;
            sums->kernels->multiply(product, all->lower[i][c], scaled, 1, AW_EDGE_TONES);
            sums->kernels->add_scaled(all->lower[i][j], all->lower[i][j], product, 1,
                                      AW_EDGE_TONES);
        }
    }
    for (int k = 0; k < AW_EDGE_TONES; k++)
        scaled[k] = all->right[c][k] * pivots[k];
    for (int i = c + 1; i < count; i++) {
        AW_ALIGNED tones product;
        sums->kernels->multiply(product, all->lower[i][c], scaled, 1, AW_EDGE_TONES);
        sums->kernels->add_scaled(all->right[i], all->right[i], product, -1, AW_EDGE_TONES);
    }
    return crealf(sums->kernels->dot(scaled, all->right[c], AW_EDGE_TONES));
}

static void substitute(const aw_boundary_sums *sums, int count, const equations *all,
                       aw_chain_channels *channels)
{
    for (int k = 0; k < AW_EDGE_TONES; k++) {
        aw_cf joint[AW_MAX_CHAINS + 1] = {sums->channel[k]};
        for (int c = count - 1; c > 0; c--) {
            aw_cf rest = all->right[c][k];
            for (int i = c + 1; i < count; i++)
                rest -= conjf(all->lower[i][c][k]) * joint[i];
            joint[c] = rest * all->pivots[c][k];
        }
        for (int c = 0; c < count; c++)
            channels->part[c][k] = joint[c] - joint[c + 1];
    }
}

float aw_edges_fit(const aw_boundary_sums *sums, const aw_edges *edges, aw_chain_channels *channels)
{
    const int count = aw_max(edges->count, 1);
    pulse pulses[AW_MAX_CHAINS];
    make_pulses(sums, edges, count, pulses);
    equations all;
    for (int i = 0; i < count; i++) {
        correlate_received(sums, &pulses[i], all.right[i]);
        for (int j = 0; j <= i; j++)
            correlate_pulses(sums, &pulses[i], &pulses[j], all.lower[i][j]);
    }
    float left = take_known(sums, count, &all);
    for (int c = 1; c < count; c++)
        left -= eliminate(sums, count, c, &all);
    if (channels)
        substitute(sums, count, &all, channels);
    return left / (float)(AW_BOUNDARY_SAMPLES * sums->tones * (sums->count - (count - 1)));
}
