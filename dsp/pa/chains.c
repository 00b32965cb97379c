#include "dsp/pa/chains.h"

#include "dsp/count.h"

/* A chain must explain this much of a boundary, since real transmitters' edges differ from a raised
 * cosine by nearly as much. That is a share of about −22 dB. */
static const float LEAST_EXPLAINED = 3e-4F;

/* One between two others needs less, as they can mimic most of it and a window cannot. */
static const float GAP_DISCOUNT = 0.9F;

/* And this many boundaries' worth of what is left, which chance does not. */
static const float BEYOND_CHANCE = 0.8F;

/* Less is what leaks from a chain that is switched off. */
static const float LEAST_SHARE = 0.01F;

/* In samples. A transmitter with no window changes symbol half a sample early. */
static const float MOST_OFFSET = 0.6F, LEAST_SPACING = 0.5F, FIRST_WINDOW = 1.5F;

/* With fewer boundaries, too many other shifts fit as well as the true ones. */
enum { ENOUGH_FOR_ANY_SHIFTS = 12, BOUNDARIES_FOR_EACH_CHAIN = 2 };

/* The most that the true shifts have left of a real transmitter's boundaries, beyond its noise. */
static const float REAL_MISFIT = 4e-3F;

enum { MOST_ROUNDS = 4, ODD_PENALTIES = 3, OFFSET_PENALTIES = 2, HOPELESS_PENALTIES = 30 };

/* What can be varied: the window, all the edges together, or one of them, counted from zero. */
enum { WINDOW = -2, TOGETHER = -1 };

typedef struct {
    aw_edges edges;
    float misfit;
} candidate;

typedef struct {
    const aw_boundary_sums *sums;
    const aw_shift_sets *standard;
    candidate best;
} search;

static bool is_possible(const search *self, const aw_edges *edges)
{
    if (edges->count > self->sums->count)
        return false;
    for (int c = 1; c < edges->count; c++)
        if (!(edges->advance[c] - edges->advance[c - 1] >= LEAST_SPACING))
            return false;
    return edges->advance[0] >= AW_EARLIEST_EDGE &&
           edges->advance[edges->count - 1] <= AW_LATEST_EDGE;
}

static candidate fitted(const search *self, aw_edges edges)
{
    return (candidate){edges, is_possible(self, &edges) ? aw_edges_fit(self->sums, &edges, NULL)
                                                        : INFINITY};
}

static candidate better(candidate a, candidate b)
{
    return b.misfit < a.misfit ? b : a;
}

/* What one more chain must explain. */
static float penalty(const search *self, float misfit)
{
    return LEAST_EXPLAINED + BEYOND_CHANCE * misfit / (float)aw_max(self->sums->count - 2, 1);
}

/* The misfit is nearly a parabola in the square of the window, which is what is varied. */
static aw_edges varied(aw_edges edges, int what, float by)
{
    if (what == WINDOW)
        edges.window =
            aw_smaller(sqrtf(aw_larger(edges.window * edges.window + 8 * by, 0)), AW_WIDEST_EDGE);
    for (int c = 0; c < edges.count; c++)
        edges.advance[c] += what == c || what == TOGETHER ? by : 0;
    return edges;
}

static candidate improve(const search *self, candidate middle, int what, float step)
{
    if (what == WINDOW && middle.edges.window * middle.edges.window < 8 * step) {
        aw_edges clear_of_zero = middle.edges;
        clear_of_zero.window = sqrtf(8 * step);
        middle = fitted(self, clear_of_zero);
    }
    const candidate below = fitted(self, varied(middle.edges, what, -step));
    const candidate above = fitted(self, varied(middle.edges, what, step));
    const candidate best = better(middle, better(below, above));
    const float curvature = above.misfit + below.misfit - 2 * middle.misfit;
    if (!(curvature > 0 && curvature < INFINITY))
        return best;
    const float vertex = aw_clamp((below.misfit - above.misfit) / (2 * curvature), 3) * step;
    return better(best, fitted(self, varied(middle.edges, what, vertex)));
}

static candidate refine(const search *self, candidate found, bool each_edge)
{
    for (int round = 0; round < MOST_ROUNDS; round++) {
        const float before = found.misfit;
        for (int what = WINDOW; what < (each_edge ? found.edges.count : 0); what++)
            found = better(found, improve(self, found, what, 0.2F));
        if (!(before - found.misfit > penalty(self, found.misfit) / 2))
            break;
    }
    return found;
}

/* How many of the set's chains are missing between the edges, or −1 if those are not all its own.
 */
static int count_gaps(const aw_edges *set, const aw_edges *edges, float offset)
{
    int matched = 0, gaps = 0;
    for (int c = 0; c < set->count && matched < edges->count; c++) {
        const bool same = fabsf(edges->advance[matched] - offset - set->advance[c]) < 0.01F;
        gaps += !same && matched > 0;
        matched += same;
    }
    return matched == edges->count ? gaps : -1;
}

typedef struct {
    float offset; /* by which all the edges lie later than a standard set's, or NaN */
    int gaps;
} match;

static match match_standard(const search *self, const aw_edges *edges)
{
    const float nearest = edges->advance[0] - rintf(edges->advance[0]);
    const float offsets[] = {nearest, nearest - copysignf(1, nearest)};
    match best = {NAN, AW_MAX_CHAINS};
    for (size_t i = 0; i < AW_COUNT(offsets) && fabsf(offsets[i]) <= MOST_OFFSET; i++) {
        for (int s = 0; s < self->standard->count; s++) {
            const int gaps = count_gaps(&self->standard->items[s], edges, offsets[i]);
            if (gaps >= 0 && gaps < best.gaps)
                best = (match){offsets[i], gaps};
        }
    }
    return best;
}

static float score(const search *self, const candidate *one, float unit)
{
    const match found = match_standard(self, &one->edges);
    const float with_chains = one->misfit + unit * (float)one->edges.count;
    if (isnan(found.offset))
        return with_chains + ODD_PENALTIES * unit;
    /* One set, offset by half a sample, can pass for another. */
    const float for_offset = fabsf(found.offset) > MOST_OFFSET / 2 ? OFFSET_PENALTIES * unit : 0;
    return with_chains + for_offset + GAP_DISCOUNT * LEAST_EXPLAINED * (float)found.gaps;
}

/* Returns the least of the shares. */
static float share_out(const search *self, const aw_edges *edges, aw_chains *chains)
{
    aw_edges_fit(self->sums, edges, &chains->channels);
    float total = 0, least = INFINITY;
    for (int c = 0; c < edges->count; c++) {
        chains->share[c] = self->sums->kernels->energy(chains->channels.part[c], AW_EDGE_TONES);
        total += chains->share[c];
    }
    for (int c = 0; c < edges->count; c++) {
        chains->share[c] /= total;
        least = aw_smaller(least, chains->share[c]);
    }
    return least;
}

static void consider(search *self, const candidate *one)
{
    const float unit = penalty(self, aw_smaller(one->misfit, self->best.misfit));
    aw_chains chains;
    if (one->misfit < INFINITY &&
        (self->best.edges.count == 0 || score(self, one, unit) < score(self, &self->best, unit)) &&
        share_out(self, &one->edges, &chains) >= LEAST_SHARE)
        self->best = *one;
}

static candidate without_weakest(const search *self, const aw_edges *edges)
{
    candidate best = {.misfit = INFINITY};
    for (int gone = 0; gone < edges->count; gone++) {
        aw_edges fewer = {.window = edges->window};
        for (int c = 0; c < edges->count; c++)
            if (c != gone)
                fewer.advance[fewer.count++] = edges->advance[c];
        best = better(best, fitted(self, fewer));
    }
    return best;
}

static bool is_hopeless(const search *self, const candidate *one)
{
    return !(one->misfit < INFINITY) ||
           one->misfit > self->best.misfit + HOPELESS_PENALTIES * penalty(self, self->best.misfit);
}

/* Tries a whole set, and then takes its chains away one at a time. */
static void search_set(search *self, aw_edges set)
{
    set.window = FIRST_WINDOW;
    for (candidate found = fitted(self, set); !is_hopeless(self, &found);
         found = without_weakest(self, &found.edges)) {
        found = refine(self, found, false);
        consider(self, &found);
        if (found.edges.count == 1)
            break;
    }
}

static aw_edges with_another(aw_edges edges, float advance)
{
    int at = edges.count++;
    for (; at > 0 && edges.advance[at - 1] > advance; at--)
        edges.advance[at] = edges.advance[at - 1];
    edges.advance[at] = advance;
    return edges;
}

/* Adds chains one at a time, wherever they explain most. An early one may then sit between two true
 * ones, so take them away again. */
static void search_freely(search *self)
{
    aw_edges edges = {0};
    while (edges.count < AW_MAX_CHAINS) {
        candidate found = {.misfit = INFINITY};
        edges.window = FIRST_WINDOW;
        for (int half = 2 * AW_EARLIEST_EDGE; half <= 2 * AW_LATEST_EDGE; half++)
            found = better(found, fitted(self, with_another(edges, (float)half / 2)));
        if (!(found.misfit < INFINITY))
            return;
        found = refine(self, found, true);
        consider(self, &found);
        edges = found.edges;
    }
    while (edges.count > 2) {
        const candidate found = refine(self, without_weakest(self, &edges), true);
        if (is_hopeless(self, &found))
            return;
        consider(self, &found);
        edges = found.edges;
    }
}

static bool is_trusted(const search *self, float noise, bool odd)
{
    const int boundaries = self->sums->count;
    return boundaries >= ENOUGH_FOR_ANY_SHIFTS ||
           (!odd && boundaries >= BOUNDARIES_FOR_EACH_CHAIN * self->best.edges.count &&
            self->best.misfit < 2 * noise + REAL_MISFIT);
}

void aw_find_chains(const aw_boundary_sums *sums, const aw_shift_sets *standard, float noise,
                    aw_chains *chains)
{
    search self = {sums, standard, {.misfit = INFINITY}};
    for (int s = 0; s < standard->count; s++)
        search_set(&self, standard->items[s]);
    const bool explained = !isnan(match_standard(&self, &self.best.edges).offset) &&
                           self.best.misfit < noise + (ODD_PENALTIES + 1) * penalty(&self, noise);
    if (!explained && sums->count >= ENOUGH_FOR_ANY_SHIFTS)
        search_freely(&self);

    const float offset = match_standard(&self, &self.best.edges).offset;
    chains->odd = isnan(offset);
    chains->edges = is_trusted(&self, noise, chains->odd) ? self.best.edges : (aw_edges){0};
    if (chains->edges.count > 0)
        share_out(&self, &chains->edges, chains);
    for (int c = 0; c < chains->edges.count && !chains->odd; c++)
        chains->edges.advance[c] = rintf(chains->edges.advance[c] - offset);
}
