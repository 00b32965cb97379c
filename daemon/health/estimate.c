#include "daemon/health/estimate.h"

/* In-band distortion over signal, for each |k3|². */
static const double CUBIC_SHARE = 4.0 / 3;

/* Real frames scatter more than their error bars say: by this factor at least, and by this much
 * however long and strong they are. */
static const double LEAST_SCATTER = 1.3;
static const double LEAST_SE = 5e-4;

/* A frame further than this many errors from its block's median loses weight. */
static const double OUTLIER = 2.5;

/* The median length of a complex Gaussian whose parts have unit variance. */
static const double MEDIAN_DISTANCE = 1.177;

static double square_of(double complex z)
{
    return creal(z) * creal(z) + cimag(z) * cimag(z);
}

bool aw_estimate_of_packet(const aw_packet *packet, aw_estimate *estimate)
{
    const aw_pa_figures *pa = &packet->pa;
    const double variance = (double)pa->k3_se * pa->k3_se;
    const double noise = 2 * CUBIC_SHARE * variance;
    /* A frame whose distortion is hidden measured less than none, by about this on average.
     * Counting it as none would bias the mean. */
    const double distortion =
        isnan(pa->distortion_db) ? -0.9 * noise : aw_from_db(pa->distortion_db);
    *estimate = (aw_estimate){
        .frames = 1,
        .weight = 1 / (variance + LEAST_SE * LEAST_SE),
        .k3 = pa->k3,
        .c3 = pa->c3,
        .c5 = pa->c5,
        .beyond_cubic = distortion - (CUBIC_SHARE * square_of(pa->k3) - noise),
        .power = aw_from_db(packet->signal.power_dbfs),
    };
    return variance < 1 && square_of(pa->k3) < 1 && square_of(pa->c3) < 1e4 &&
           square_of(pa->c5) < 1e4 && distortion < 1e2 && fabsf(packet->signal.power_dbfs) < 300;
}

bool aw_estimate_of_cubic(double complex k3, double k3_se, double power, aw_estimate *estimate)
{
    *estimate = (aw_estimate){.frames = 1,
                              .weight = 1 / (k3_se * k3_se + LEAST_SE * LEAST_SE),
                              .k3 = k3,
                              .c3 = k3,
                              .power = power};
    return k3_se < 1 && square_of(k3) < 1 && power > 0 && isfinite(power);
}

aw_estimate aw_estimate_pool(aw_estimate a, aw_estimate b)
{
    if (!(b.weight > 0))
        return a;
    const double share = b.weight / (a.weight + b.weight);
    return (aw_estimate){
        .frames = a.frames + b.frames,
        .weight = a.weight + b.weight,
        .k3 = a.k3 + share * (b.k3 - a.k3),
        .c3 = a.c3 + share * (b.c3 - a.c3),
        .c5 = a.c5 + share * (b.c5 - a.c5),
        .beyond_cubic = a.beyond_cubic + share * (b.beyond_cubic - a.beyond_cubic),
        .power = a.power + share * (b.power - a.power),
    };
}

aw_estimate aw_estimate_fade(aw_estimate estimate, double share)
{
    estimate.frames *= share;
    estimate.weight *= share;
    return estimate;
}

static double median(const double *values, int count)
{
    double sorted[AW_BLOCK_FRAMES] = {0};
    for (int i = 0; i < count; i++) {
        int place = i;
        for (; place > 0 && sorted[place - 1] > values[i]; place--)
            sorted[place] = sorted[place - 1];
        sorted[place] = values[i];
    }
    return (sorted[(count - 1) / 2] + sorted[count / 2]) / 2;
}

static double complex median_k3(const aw_estimate *frames, int count)
{
    double real[AW_BLOCK_FRAMES], imaginary[AW_BLOCK_FRAMES];
    for (int i = 0; i < count; i++) {
        real[i] = creal(frames[i].k3);
        imaginary[i] = cimag(frames[i].k3);
    }
    return median(real, count) + I * median(imaginary, count);
}

aw_estimate aw_estimate_block(const aw_estimate *frames, int count, aw_level_fit *level)
{
    aw_estimate block = {0};
    if (count <= 0)
        return block;
    const double complex centre = median_k3(frames, count);
    double distances[AW_BLOCK_FRAMES], weights[AW_BLOCK_FRAMES];
    for (int i = 0; i < count; i++)
        distances[i] = sqrt(square_of(frames[i].k3 - centre) * frames[i].weight);
    const double scatter = fmax(LEAST_SCATTER, median(distances, count) / MEDIAN_DISTANCE);
    for (int i = 0; i < count; i++) {
        const double error = fmax(scatter, distances[i] / OUTLIER);
        aw_estimate frame = frames[i];
        weights[i] = frame.weight /= error * error;
        block = aw_estimate_pool(block, frame);
    }
    /* About the block's own means, so that a change from one block to the next does not count. */
    for (int i = 0; level && i < count; i++) {
        const double louder = frames[i].power - block.power;
        level->covariance += weights[i] * louder * (frames[i].k3 - block.k3);
        level->variance += weights[i] * louder * louder;
        level->square += weights[i] * block.power * block.power;
    }
    return block;
}

double aw_estimate_se(const aw_estimate *estimate)
{
    return 1 / sqrt(estimate->weight);
}

double aw_estimate_size(const aw_estimate *estimate)
{
    return sqrt(fmax(0, square_of(estimate->k3) - 1 / estimate->weight));
}

double aw_estimate_distortion_at(const aw_estimate *estimate, double size)
{
    /* Few amplifiers have more than this beyond the cubic term, but noise can seem to. */
    const double cubic = CUBIC_SHARE * square_of(estimate->k3);
    const double rest = cubic > 0 ? fmin(fmax(estimate->beyond_cubic / cubic, 0), 4) : 0;
    return aw_to_db(CUBIC_SHARE * size * size * (1 + rest));
}

double aw_estimate_distortion_db(const aw_estimate *estimate)
{
    const double size = aw_estimate_size(estimate);
    return size > 2 * aw_estimate_se(estimate) ? aw_estimate_distortion_at(estimate, size) : NAN;
}

double aw_estimate_distortion_se_db(const aw_estimate *estimate)
{
    if (isnan(aw_estimate_distortion_db(estimate)))
        return NAN;
    return 2 * aw_to_db(1 + aw_estimate_se(estimate) / aw_estimate_size(estimate));
}

aw_condition aw_estimate_condition(const aw_estimate *estimate)
{
    if (!(estimate->weight > 0))
        return (aw_condition){0, NAN, {NAN, NAN}, NAN, NAN};
    return (aw_condition){
        .frames = estimate->frames,
        .distortion_db = aw_estimate_distortion_db(estimate),
        .k3 = {creal(estimate->k3), cimag(estimate->k3)},
        .k3_se = aw_estimate_se(estimate),
        .power_dbfs = aw_to_db(estimate->power),
    };
}
