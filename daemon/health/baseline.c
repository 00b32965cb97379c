#include "daemon/health/baseline.h"

enum {
    LONGEST_STRETCH_FRAMES = 64,
    RISING_STRETCHES = 3,
    OVER_LIMIT_STRETCHES = 4,
    CLEARING_STRETCHES = 6,
    LEVEL_VOTES_TO_RAISE = 4,
    MOST_LEVEL_VOTES = 12,
    EVM_MEMORY = 32, /* frames */
    MANY = 1 << 20,
};

static const double STRETCH_SE = 0.002;

/* A healthy amplifier's k3 is so small that the path moves it by whole decibels. */
static const double LEAST_RISE = 0.004;

static const double SURE = 3.5;        /* standard errors */
static const double MOST_SAY = 3;      /* of one stretch, in standard errors */
static const double RECENT_KEPT = 0.7; /* from one stretch to the next */
static const double EXCURSION_KEPT = 0.95;
static const double LEVEL_KEPT = 0.9; /* from one block to the next */
static const double LIMIT_HYSTERESIS_DB = 1;
static const double EVM_SNR_MARGIN_DB = 2;

/* A frame's payload moves its power and its k3 together, but its power by far less than this. */
static const double LEAST_POWER_SPREAD = 0.15;

static int count_if(bool holds, int in_a_row)
{
    return holds ? aw_min(in_a_row + 1, MANY) : 0;
}

bool aw_baseline_is_learned(const aw_baseline *baseline)
{
    return baseline->reference.frames >= AW_LEARNING_FRAMES;
}

aw_estimate aw_baseline_now(const aw_baseline *baseline)
{
    return aw_estimate_pool(aw_estimate_pool(baseline->recent, baseline->stretch),
                            aw_estimate_block(baseline->block, baseline->block_frames, NULL));
}

double aw_baseline_threshold(const aw_baseline *baseline, double rise_db)
{
    const double size = aw_estimate_size(&baseline->reference);
    return fmax(size * aw_from_db(rise_db / 2), size + LEAST_RISE);
}

/* Page's cumulative sum, capped so that it needs several stretches to rise and to fall. */
static void follow_excursion(aw_baseline *baseline, const aw_reading *last, double threshold)
{
    const aw_estimate *stretch = &baseline->stretch;
    aw_excursion *excursion = &baseline->excursion;
    const double above = (aw_estimate_size(stretch) - threshold) / aw_estimate_se(stretch);
    const double evidence = excursion->evidence + fmax(-MOST_SAY, fmin(above, MOST_SAY));
    if (evidence <= 0) {
        *excursion = (aw_excursion){0};
        return;
    }
    if (excursion->stretches == 0)
        *excursion = (aw_excursion){.prior = baseline->recent,
                                    .since_ns = baseline->stretch_since_ns,
                                    .serial = last->serial};
    else /* the first may straddle the change */
        excursion->pooled =
            aw_estimate_pool(aw_estimate_fade(excursion->pooled, EXCURSION_KEPT), *stretch);
    excursion->evidence = fmin(evidence, 2 * MOST_SAY);
    excursion->stretches = count_if(true, excursion->stretches);
    excursion->in_a_row = count_if(above > 0, excursion->in_a_row);
}

static void compare_with_reference(aw_baseline *baseline, const aw_reading *last, double rise_db)
{
    const aw_estimate *stretch = &baseline->stretch;
    const double normal = aw_estimate_size(&baseline->reference);
    const double room = aw_baseline_threshold(baseline, rise_db) - normal;
    const double rise = aw_estimate_size(stretch) - normal;
    const double recent_rise = aw_estimate_size(&baseline->recent) - normal;
    follow_excursion(baseline, last, normal + room);
    baseline->calm_stretches =
        count_if(recent_rise < room / 2 && rise < room, baseline->calm_stretches);
    if (baseline->excursion.stretches > 0 || baseline->rise != AW_BLAME_NOBODY)
        return;
    if (recent_rise < room / 4)
        baseline->normal_ns = last->time_ns;
    if (rise < room / 4)
        baseline->proven_power = fmax(baseline->proven_power, stretch->power);
    if (baseline->reference.frames < AW_SETTLED_FRAMES &&
        fabs(rise) < fmax(room / 4, 2.5 * aw_estimate_se(stretch)))
        baseline->reference = aw_estimate_pool(baseline->reference, *stretch);
}

static void compare_with_limit(aw_baseline *baseline)
{
    const aw_estimate *stretch = &baseline->stretch;
    const double limit_db = aw_emission_evm_limit_db(&baseline->emission);
    const double at_least = fmax(0, aw_estimate_size(stretch) - aw_estimate_se(stretch));
    if (baseline->over_limit_stretches == 0) {
        baseline->over_limit_ns = baseline->stretch_since_ns;
        baseline->over_limit = (aw_estimate){0};
    }
    baseline->over_limit =
        aw_estimate_pool(aw_estimate_fade(baseline->over_limit, RECENT_KEPT), *stretch);
    baseline->over_limit_stretches = count_if(
        aw_estimate_distortion_at(stretch, at_least) > limit_db, baseline->over_limit_stretches);
    baseline->under_limit_stretches =
        count_if(!(aw_estimate_distortion_db(&baseline->recent) > limit_db - LIMIT_HYSTERESIS_DB),
                 baseline->under_limit_stretches);
}

aw_level_part aw_baseline_level_part(const aw_baseline *baseline)
{
    const aw_level_fit *fit = &baseline->level;
    const aw_estimate *recent = &baseline->recent;
    if (!(fit->variance > LEAST_POWER_SPREAD * LEAST_POWER_SPREAD * fit->square) || recent->k3 == 0)
        return (aw_level_part){0, INFINITY};
    const double slope = creal(fit->covariance * conj(recent->k3)) / cabs(recent->k3);
    return (aw_level_part){slope / fit->variance * recent->power,
                           recent->power / sqrt(fit->variance)};
}

static void vote_on_level(aw_baseline *baseline)
{
    const aw_level_part part = aw_baseline_level_part(baseline);
    const double needed =
        fmax(fmax(2 * LEAST_RISE, 0.3 * aw_estimate_size(&baseline->recent)), 5 * part.se);
    if (part.size > needed)
        baseline->level_votes = aw_min(baseline->level_votes + 1, MOST_LEVEL_VOTES);
    else if (!baseline->follows_level || !(part.size > needed / 2))
        baseline->level_votes = aw_max(baseline->level_votes - 1, 0);
    baseline->follows_level =
        baseline->level_votes >= (baseline->follows_level ? 1 : LEVEL_VOTES_TO_RAISE);
}

static void end_stretch(aw_baseline *baseline, const aw_reading *last, double rise_db)
{
    if (aw_baseline_is_learned(baseline)) {
        compare_with_reference(baseline, last, rise_db);
    } else {
        baseline->reference = aw_estimate_pool(baseline->reference, baseline->stretch);
        baseline->proven_power = baseline->reference.power;
        baseline->normal_ns = last->time_ns;
    }
    /* By frames and not by weight alone, or a strong past would outvote a weak present. */
    aw_estimate past = aw_estimate_fade(baseline->recent, RECENT_KEPT);
    past.weight = fmin(past.weight, 4 * baseline->stretch.weight);
    baseline->recent = aw_estimate_pool(past, baseline->stretch);
    compare_with_limit(baseline);
    vote_on_level(baseline);
    baseline->stretch = (aw_estimate){0};
}

bool aw_baseline_add(aw_baseline *baseline, const aw_reading *reading, double rise_db)
{
    if (baseline->block_frames == 0 && baseline->stretch.frames == 0)
        baseline->stretch_since_ns = reading->time_ns;
    baseline->frames++;
    baseline->last_heard_ns = reading->time_ns;
    baseline->block[baseline->block_frames++] = reading->estimate;
    if (baseline->block_frames < AW_BLOCK_FRAMES)
        return false;

    aw_level_fit *level = &baseline->level;
    *level = (aw_level_fit){LEVEL_KEPT * level->covariance, LEVEL_KEPT * level->variance,
                            LEVEL_KEPT * level->square};
    const aw_estimate block = aw_estimate_block(baseline->block, AW_BLOCK_FRAMES, level);
    baseline->block_frames = 0;
    baseline->point = aw_estimate_pool(baseline->point, block);
    baseline->stretch = aw_estimate_pool(baseline->stretch, block);
    const double precise_enough = fmax(STRETCH_SE, 0.08 * cabs(baseline->stretch.k3));
    if (aw_estimate_se(&baseline->stretch) > precise_enough &&
        baseline->stretch.frames < LONGEST_STRETCH_FRAMES)
        return false;
    end_stretch(baseline, reading, rise_db);
    return true;
}

void aw_baseline_add_evm(aw_baseline *baseline, const aw_signal_figures *signal, double image,
                         int64_t time_ns)
{
    const double limit_db = aw_emission_evm_limit_db(&baseline->emission);
    if (!(signal->snr_db > EVM_SNR_MARGIN_DB - limit_db && signal->evm_db < 0))
        return;
    /* The SNR counts noise between the tones too, so this takes a little too much off. */
    const double own_db =
        aw_to_db(fmax(aw_from_db(signal->evm_db) - aw_from_db(-signal->snr_db) - image, 1e-6));
    const bool first = !(baseline->own_evm_db < 0);
    if (first)
        baseline->evm_excess = baseline->beyond_evm_limit;
    if (first || baseline->evm_excess < 0.1)
        baseline->evm_within_ns = time_ns;
    baseline->own_evm_db += (own_db - baseline->own_evm_db) / (first ? 1 : AW_BLOCK_FRAMES);
    const double margin_db = baseline->beyond_evm_limit ? 0 : LIMIT_HYSTERESIS_DB;
    baseline->evm_excess += ((own_db > limit_db + margin_db) - baseline->evm_excess) / EVM_MEMORY;
}

bool aw_baseline_has_risen(const aw_baseline *baseline, double rise_db)
{
    const aw_excursion *excursion = &baseline->excursion;
    if (excursion->in_a_row < RISING_STRETCHES)
        return false;
    const double se =
        hypot(aw_estimate_se(&excursion->pooled), aw_estimate_se(&baseline->reference));
    return aw_estimate_size(&excursion->pooled) >
           aw_baseline_threshold(baseline, rise_db) + SURE * se;
}

bool aw_baseline_has_recovered(const aw_baseline *baseline)
{
    return baseline->calm_stretches >= CLEARING_STRETCHES;
}

bool aw_baseline_has_drifted(const aw_baseline *baseline)
{
    const double normal = aw_estimate_size(&baseline->reference);
    return aw_estimate_size(&baseline->excursion.prior) - normal >
           0.4 * (aw_estimate_size(&baseline->excursion.pooled) - normal);
}

bool aw_baseline_is_over_limit(const aw_baseline *baseline)
{
    return aw_baseline_is_learned(baseline) &&
           baseline->over_limit_stretches >= OVER_LIMIT_STRETCHES;
}

bool aw_baseline_is_under_limit(const aw_baseline *baseline)
{
    return baseline->under_limit_stretches >= CLEARING_STRETCHES;
}
