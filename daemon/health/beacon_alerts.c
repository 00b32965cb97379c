#include "daemon/health/beacon_alerts.h"

#include "daemon/health/alerts.h"
#include "daemon/health/radios.h"
#include "dsp/median.h"

enum {
    MOST_NEIGHBOURS = 64,
    LEAST_SILENCE_S = 60,
    MISSED_BEACONS = 100,
    LONG_ESTABLISHED_S = 3600
};

/* As powers: −7 dB, and back at −3 dB. */
static const double LOST_POWER = 0.2, REGAINED_POWER = 0.5;

/* 12 dB. A weaker access point fades out of reach by itself. */
static const double RELIABLE_SNR = 16;

static const double NEIGHBOURLY_NS = 5e9;

static double rise_of(const aw_baseline *baseline, const aw_estimate *now)
{
    return aw_estimate_size(now) - aw_estimate_size(&baseline->reference);
}

/* If all the chains rise alike, that is the whole path's alert. */
static bool stands_out(const aw_beacons *beacons, const aw_chain *chain)
{
    const double rise = rise_of(&chain->baseline, &chain->baseline.excursion.pooled);
    double shares = 0, siblings_rise = 0;
    for (const aw_chain *other = beacons->chains; other < beacons->chains + AW_CHAIN_PLACES;
         other++) {
        if (other == chain || !aw_chain_exists(other) || other->share.lost ||
            !aw_baseline_is_learned(&other->baseline))
            continue;
        const aw_estimate now = aw_baseline_now(&other->baseline);
        const double its = rise_of(&other->baseline, &now);
        if (its > rise) /* which a weak neighbour then takes some of */
            return false;
        shares += other->share.reference;
        siblings_rise += other->share.reference * its;
    }
    return shares > 0 && siblings_rise / shares < rise / 4;
}

static int shift_of(const aw_beacons *beacons, const aw_chain *chain)
{
    return AW_CHAIN_STEP_NS * (int)(chain - beacons->chains);
}

static void review_distortions(aw_health *health, aw_transmitter *transmitter)
{
    aw_beacons *beacons = transmitter->beacons;
    bool any = false;
    for (aw_chain *chain = beacons->chains; chain < beacons->chains + AW_CHAIN_PLACES; chain++) {
        aw_baseline *baseline = &chain->baseline;
        if (aw_baseline_has_recovered(baseline)) {
            baseline->rise = AW_BLAME_NOBODY;
        } else if (baseline->rise == AW_BLAME_NOBODY && aw_chain_exists(chain) &&
                   aw_baseline_has_risen(baseline, health->settings.rise_db) &&
                   stands_out(beacons, chain)) {
            baseline->rise = AW_BLAME_TRANSMITTER;
            aw_alert alert = aw_alert_on(baseline, AW_CAUSE_CHAIN, baseline->excursion.since_ns);
            alert.shift_ns = shift_of(beacons, chain);
            aw_alerts_raise(health, transmitter, alert);
        }
        any |= baseline->rise != AW_BLAME_NOBODY;
    }
    if (!any)
        aw_alerts_clear(health, &transmitter->alerts[AW_CHAIN_ALERT], AW_ENDING_RECOVERED);
}

static aw_condition condition_of(double frames, double power)
{
    return (aw_condition){frames, NAN, {NAN, NAN}, NAN, power > 0 ? aw_to_db(power) : NAN};
}

/* `scale` turns the level into a received power. */
static aw_alert loss_alert(const aw_beacons *beacons, const aw_level *level, aw_cause cause,
                           double scale)
{
    return (aw_alert){.cause = cause,
                      .emission = beacons->emission,
                      .since_ns = level->since_ns,
                      .before = condition_of(level->frames, scale * level->reference),
                      .after = condition_of(AW_BLOCK_FRAMES, scale * level->latest)};
}

static void review_shares(aw_health *health, aw_transmitter *transmitter)
{
    const aw_beacons *beacons = transmitter->beacons;
    for (const aw_chain *chain = beacons->chains; chain < beacons->chains + AW_CHAIN_PLACES;
         chain++) {
        if (chain->share.lost) {
            aw_alert alert =
                loss_alert(beacons, &chain->share, AW_CAUSE_CHAIN_POWER, beacons->power.reference);
            alert.shift_ns = shift_of(beacons, chain);
            aw_alerts_raise(health, transmitter, alert);
            return;
        }
    }
    aw_alerts_clear(health, &transmitter->alerts[AW_CHAIN_POWER_ALERT], AW_ENDING_RECOVERED);
}

/* What has become of the power of the other radios on its channel, or NaN if none can say. */
static double neighbours_change(const aw_health *health, const aw_transmitter *transmitter)
{
    float changes[MOST_NEIGHBOURS];
    const aw_transmitter *counted[1 + MOST_NEIGHBOURS] = {transmitter};
    int count = 0;
    for (const aw_transmitter *other = TAILQ_LAST(&health->registry.established, aw_rank);
         other && count < MOST_NEIGHBOURS; other = TAILQ_PREV(other, aw_rank, in_rank)) {
        const aw_beacons *its = other->beacons;
        if (!its || !aw_level_is_learned(&its->power) || its->power.lost ||
            !(its->power.latest > 0) ||
            (double)health->now_ns - (double)its->power.block_since_ns > NEIGHBOURLY_NS ||
            !aw_emission_same_place(&its->emission, &transmitter->beacons->emission) ||
            aw_radio_is_among(other, counted, 1 + count))
            continue;
        changes[count++] = (float)aw_level_change(&its->power);
        counted[count] = other;
    }
    return count > 0 ? aw_median(changes, count) : NAN;
}

/* With no neighbour, the noise stands in for one: a change of gain moves that too. */
static void review_power(aw_health *health, aw_transmitter *transmitter)
{
    aw_beacons *beacons = transmitter->beacons;
    aw_level *power = &beacons->power;
    if (power->summed > 0 || !aw_level_is_learned(power))
        return;
    double change = aw_level_change(power);
    if (change < REGAINED_POWER) {
        const double others = neighbours_change(health, transmitter);
        change = fmax(change, isnan(others) ? aw_level_change(&beacons->snr) : change / others);
    }
    aw_level_judge(power, change<LOST_POWER, change> REGAINED_POWER);
    if (power->lost)
        aw_alerts_raise(health, transmitter, loss_alert(beacons, power, AW_CAUSE_POWER, 1));
    else
        aw_alerts_clear(health, &transmitter->alerts[AW_POWER_ALERT], AW_ENDING_RECOVERED);
}

void aw_alerts_review_beacons(aw_health *health, aw_transmitter *transmitter)
{
    review_distortions(health, transmitter);
    review_shares(health, transmitter);
    review_power(health, transmitter);
}

/* A network that is taken off a radio is no fault of the radio's. */
static bool sibling_is_heard(const aw_health *health, const aw_transmitter *transmitter)
{
    for (const aw_transmitter *other = NULL; (other = aw_registry_next(&health->registry, other));)
        if (aw_same_radio(other, transmitter) &&
            (double)other->profile.last_heard_ns - (double)transmitter->profile.last_heard_ns >
                1e9 * LEAST_SILENCE_S / 2)
            return true;
    return false;
}

bool aw_alerts_review_silence(aw_health *health, aw_transmitter *transmitter,
                              const aw_emission *heard)
{
    const aw_beacons *beacons = transmitter->beacons;
    const aw_profile *profile = &transmitter->profile;
    if (!beacons || !aw_level_is_learned(&beacons->power) || transmitter->ignored ||
        !aw_emission_same_place(&beacons->emission, heard) ||
        transmitter->alerts[AW_SILENT_ALERT].id)
        return false;
    const double stay_s = 1e-9 * ((double)profile->last_heard_ns - (double)profile->first_heard_ns);
    const double patience_s =
        fmax(LEAST_SILENCE_S, MISSED_BEACONS * stay_s / (double)beacons->frames);
    const bool expected = transmitter->watched ||
                          (stay_s >= LONG_ESTABLISHED_S && beacons->snr.reference >= RELIABLE_SNR);
    if ((double)++transmitter->missed_s <= patience_s || !expected)
        return false;
    transmitter->missed_s = 0;
    if (!transmitter->watched && sibling_is_heard(health, transmitter))
        return false;
    aw_alerts_raise(health, transmitter,
                    (aw_alert){.cause = AW_CAUSE_SILENT,
                               .emission = beacons->emission,
                               .since_ns = profile->last_heard_ns});
    return true;
}
