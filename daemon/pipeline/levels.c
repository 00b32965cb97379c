#include "daemon/pipeline/levels.h"

#include "dsp/frontend/clipping.h"

enum {
    WINDOW = 128,            /* short enough to fit between two frames */
    CLIPPING_SAMPLES = 1024, /* long enough for values to pile up on a rail */
    DENSE_SAMPLES = 1 << 18, /* the start is examined in full, which covers a short recording */
    STRIDE = 1 << 15,        /* after that, one glance in this many samples */
    BINS_PER_DB = 4,
    LOWEST_DB = -160, /* the first bin is for this and less, which is taken as silence */
};

static double bin_db(int bin)
{
    return LOWEST_DB + (double)bin / BINS_PER_DB;
}

static void count_level(aw_level_histogram *histogram, float power)
{
    const float place = (10 * log10f(power) - LOWEST_DB) * BINS_PER_DB + 0.5f;
    const int bin = place >= 1 ? (int)fminf(place, AW_LEVEL_BINS - 1) : 0;
    atomic_fetch_add_explicit(&histogram->bins[bin], 1, memory_order_relaxed);
}

static float mean_power(const aw_cf *window)
{
    float sum = 0;
    for (size_t i = 0; i < WINDOW; i++)
        sum += aw_power(window[i]);
    return sum / WINDOW;
}

/* Zero if the samples are all alike. */
static float smallest_step(const aw_cf *samples, size_t count)
{
    float smallest = INFINITY;
    for (size_t i = 1; i < count; i++) {
        const float step = fabsf(crealf(samples[i]) - crealf(samples[i - 1]));
        smallest = step > 0 && step < smallest ? step : smallest;
    }
    return isinf(smallest) ? 0 : smallest;
}

static size_t at_most(size_t count, size_t limit)
{
    return count < limit ? count : limit;
}

void aw_level_meter_add(aw_level_meter *meter, const aw_kernels *kernels, const aw_cf *capture,
                        size_t capture_count, const aw_cf *channel, size_t channel_count)
{
    const bool dense = meter->added < DENSE_SAMPLES;
    meter->added += capture_count;
    if (!dense) {
        if (meter->added < meter->next_due)
            return;
        meter->next_due = meter->added + STRIDE;
        capture_count = at_most(capture_count, CLIPPING_SAMPLES);
        channel_count = at_most(channel_count, WINDOW);
    }
    for (size_t i = 0; i + WINDOW <= channel_count; i += WINDOW)
        count_level(&meter->power, mean_power(channel + i));
    const float step =
        smallest_step(capture, dense ? capture_count : at_most(capture_count, WINDOW));
    count_level(&meter->step, step * step);
    const float clipped = aw_clipped_share(kernels, capture, capture_count) * (float)capture_count;
    atomic_fetch_add(&meter->examined, capture_count);
    atomic_fetch_add(&meter->clipped, (uint64_t)lrintf(clipped));
}

typedef struct {
    uint64_t up_to[AW_LEVEL_BINS]; /* how many fell in this bin or a lower one */
} tally;

static void take_tally(aw_level_histogram *histogram, tally *taken)
{
    uint64_t total = 0;
    for (int bin = 0; bin < AW_LEVEL_BINS; bin++) {
        total += atomic_exchange_explicit(&histogram->bins[bin], 0, memory_order_relaxed);
        taken->up_to[bin] = total;
    }
}

/* The lowest bin with more than `rank` at or below it, or the silent one if there is none. */
static int bin_of_rank(const tally *taken, uint64_t rank)
{
    for (int bin = 0; bin < AW_LEVEL_BINS; bin++)
        if (taken->up_to[bin] > rank)
            return bin;
    return 0;
}

static double level_of_rank(const tally *taken, uint64_t rank)
{
    const int bin = bin_of_rank(taken, rank);
    return bin > 0 ? bin_db(bin) : NAN;
}

/* The quietest fiftieth of the windows holds noise alone even on a busy channel, but reads low.
 * The median of everything within 2 dB of it does not. */
static double noise_floor_dbfs(const tally *power)
{
    const int quiet = bin_of_rank(power, power->up_to[AW_LEVEL_BINS - 1] / 50);
    const size_t top = at_most((size_t)quiet + 2 * BINS_PER_DB, AW_LEVEL_BINS - 1);
    return level_of_rank(power, power->up_to[top] / 2);
}

aw_levels aw_level_meter_take(aw_level_meter *meter)
{
    tally power, step;
    take_tally(&meter->power, &power);
    take_tally(&meter->step, &step);
    const double clipped = (double)atomic_exchange(&meter->clipped, 0);
    const double examined = (double)atomic_exchange(&meter->examined, 0);
    return (aw_levels){
        .noise_dbfs = noise_floor_dbfs(&power),
        .peak_dbfs = level_of_rank(&power, power.up_to[AW_LEVEL_BINS - 1] - 1),
        .step_dbfs = level_of_rank(&step, step.up_to[0]),
        .clipped = examined > 0 ? fmin(clipped / examined, 1) : NAN,
    };
}
