#include "daemon/health/alerts.h"

#include "daemon/health/blame.h"

enum {
    MOST_WAITING_ALERTS = 4096,
    PATIENCE_FRAMES = 56,    /* of the suspect's, for another transmitter to be heard */
    UNEXCUSED_STRETCHES = 8, /* before a rise that was put down to the receiver is not */
    CLIPPING_MEMORY = 128,   /* frames */
    RECEIVER_REVIEW = 32,    /* frames from one look at a standing receiver alert to the next */
    RECEIVER_CALM_FRAMES = 384,
};

/* The least that the receiver must surely add to |k3| for that alone to raise its alert. */
static const double HARMFUL_OWN_K3 = 0.003;

static const double RAISING_CLIPPED_SHARE = 0.1;
static const double CLEARING_CLIPPED_SHARE = 0.01;
static const double RAISING_EVM_EXCESS = 0.8, CLEARING_EVM_EXCESS = 0.2;
static const int64_t GONE_NS = 600 * 1000000000LL;

static void announce(aw_health *health, const aw_alert *alert)
{
    aw_list_add(&health->news, alert, sizeof *alert, MOST_WAITING_ALERTS);
    if (health->journaling)
        aw_list_add(&health->journal.alerts, alert, sizeof *alert, MOST_WAITING_ALERTS);
}

static void raise_alert(aw_health *health, aw_alert *place, aw_alert alert)
{
    if (place->id)
        return;
    alert.id = ++health->last_alert_id;
    alert.raised_ns = health->now_ns;
    health->alerts_raised[alert.cause]++;
    *place = alert;
    announce(health, place);
}

void aw_alerts_clear(aw_health *health, aw_alert *alert, aw_ending ending)
{
    if (!alert->id)
        return;
    alert->ending = ending;
    alert->cleared_ns = health->now_ns > alert->raised_ns ? health->now_ns : alert->raised_ns;
    announce(health, alert);
    *alert = (aw_alert){0};
}

aw_alert aw_alert_on(const aw_baseline *baseline, aw_cause cause, int64_t since_ns)
{
    const aw_excursion *excursion = &baseline->excursion;
    return (aw_alert){
        .cause = cause,
        .emission = baseline->emission,
        .since_ns = since_ns,
        .before = aw_estimate_condition(&baseline->reference),
        .after = aw_estimate_condition(excursion->stretches > 1 ? &excursion->pooled
                                                                : &baseline->recent),
    };
}

static void blame_receiver(aw_health *health, aw_alert alert, aw_sign sign)
{
    alert.sign = sign;
    health->overloaded_serial = health->serial;
    raise_alert(health, &health->receiver_alert, alert);
}

void aw_alerts_raise(aw_health *health, aw_transmitter *transmitter, aw_alert alert)
{
    alert.transmitter = transmitter->profile.address;
    alert.radio = transmitter->profile.radio;
    raise_alert(health, &transmitter->alerts[aw_alert_place(alert.cause)], alert);
}

/* Without evidence, the transmitter is blamed once its peers have had time to give some. */
static aw_blame first_verdict(const aw_health *health, const aw_baseline *baseline,
                              aw_finding finding)
{
    if (finding.blame != AW_BLAME_NOBODY)
        return finding.blame;
    if (health->receiver_alert.id)
        return AW_BLAME_RECEIVER;
    const bool waited = baseline->excursion.stretches * AW_BLOCK_FRAMES >= PATIENCE_FRAMES;
    return waited || !finding.has_peers ? AW_BLAME_TRANSMITTER : AW_BLAME_NOBODY;
}

static bool rules_out_receiver(const aw_health *health, double power, double rise)
{
    const aw_own_distortion own = aw_calibration_at(&health->calibration, power, health->serial);
    return aw_calibration_rules_out(&own, rise);
}

/* A measurement of the receiver outweighs what can be inferred about it. */
static aw_finding find_blame(const aw_health *health, const aw_transmitter *transmitter,
                             const aw_baseline *baseline)
{
    const aw_estimate *risen = &baseline->excursion.pooled;
    if (rules_out_receiver(health, risen->power, cabs(risen->k3 - baseline->reference.k3)))
        return (aw_finding){.blame = AW_BLAME_TRANSMITTER};
    return aw_find_blame(&health->registry, transmitter, baseline);
}

static void review_rise(aw_health *health, aw_transmitter *transmitter, aw_baseline *baseline)
{
    const double rise_db = health->settings.rise_db + aw_beacons_leeway_db(transmitter->beacons);
    if (baseline->rise == AW_BLAME_TRANSMITTER || !aw_baseline_has_risen(baseline, rise_db))
        return;
    const aw_finding finding = find_blame(health, transmitter, baseline);
    if (finding.blame == AW_BLAME_TRANSMITTER)
        baseline->unexcused_stretches++;
    else
        baseline->unexcused_stretches = 0;
    if (baseline->rise == AW_BLAME_NOBODY)
        baseline->rise = first_verdict(health, baseline, finding);
    else if (baseline->unexcused_stretches >= UNEXCUSED_STRETCHES)
        baseline->rise = AW_BLAME_TRANSMITTER;

    const bool drifted = aw_baseline_has_drifted(baseline);
    const int64_t since_ns = drifted ? baseline->normal_ns : baseline->excursion.since_ns;
    if (baseline->rise == AW_BLAME_RECEIVER && finding.sign != AW_SIGN_NONE) {
        blame_receiver(health, aw_alert_on(baseline, AW_CAUSE_RECEIVER, since_ns), finding.sign);
    } else if (baseline->rise == AW_BLAME_TRANSMITTER) {
        baseline->recent = baseline->excursion.pooled;
        aw_alerts_raise(health, transmitter,
                        aw_alert_on(baseline, drifted ? AW_CAUSE_DRIFT : AW_CAUSE_STEP, since_ns));
    }
}

static bool is_excused(const aw_baseline *baseline)
{
    return baseline->rise == AW_BLAME_RECEIVER || baseline->follows_level;
}

static void review_limit(aw_health *health, aw_transmitter *transmitter, aw_baseline *baseline)
{
    if (baseline->beyond_limit || !aw_baseline_is_over_limit(baseline))
        return;
    const bool in_doubt = is_excused(baseline) || baseline->level_votes > 0 ||
                          health->receiver_alert.id ||
                          aw_baseline_has_risen(baseline, health->settings.rise_db);
    if (in_doubt && baseline->rise != AW_BLAME_TRANSMITTER)
        return;
    baseline->beyond_limit = true;
    aw_alert alert = aw_alert_on(baseline, AW_CAUSE_LIMIT, baseline->over_limit_ns);
    alert.after = aw_estimate_condition(&baseline->over_limit);
    aw_alerts_raise(health, transmitter, alert);
}

/* What distortion alone puts beyond the limit has an alert of its own. */
static void review_evm(aw_health *health, aw_transmitter *transmitter, aw_baseline *baseline)
{
    const bool explained = baseline->over_limit_stretches > 0 || baseline->beyond_limit ||
                           baseline->rise != AW_BLAME_NOBODY || baseline->excursion.stretches > 0 ||
                           baseline->level_votes > 0 || health->receiver_alert.id;
    if (baseline->beyond_evm_limit || baseline->evm_excess < RAISING_EVM_EXCESS || explained)
        return;
    baseline->beyond_evm_limit = true;
    aw_alert alert = aw_alert_on(baseline, AW_CAUSE_EVM, baseline->evm_within_ns);
    alert.evm_db = baseline->own_evm_db;
    aw_alerts_raise(health, transmitter, alert);
}

static bool holds(const aw_baseline *baseline, int place)
{
    if (place == AW_EVM_ALERT)
        return baseline->beyond_evm_limit;
    return place == AW_RISE_ALERT ? baseline->rise == AW_BLAME_TRANSMITTER : baseline->beyond_limit;
}

/* One baseline is well. If it had been ill, the transmitter is well too, unless another that it
 * still uses is not. */
static void recover(aw_health *health, aw_transmitter *transmitter, aw_baseline *recovered,
                    int place)
{
    const int64_t id = transmitter->alerts[place].id;
    if (!holds(recovered, place) && (id == 0 || recovered->outlived[place] != id))
        return;
    recovered->outlived[place] = id;
    bool held = false;
    for (size_t i = 0; i < transmitter->baseline_count; i++) {
        aw_baseline *baseline = transmitter->baselines[i];
        if (!holds(baseline, place))
            continue;
        if (baseline != recovered && aw_transmitter_uses(transmitter, baseline))
            held = true;
        else if (place == AW_RISE_ALERT)
            baseline->rise = AW_BLAME_NOBODY;
        else if (place == AW_EVM_ALERT)
            baseline->beyond_evm_limit = false;
        else
            baseline->beyond_limit = false;
    }
    if (!held)
        aw_alerts_clear(health, &transmitter->alerts[place], AW_ENDING_RECOVERED);
}

void aw_alerts_review_baseline(aw_health *health, aw_transmitter *transmitter,
                               aw_baseline *baseline)
{
    /* Where chains differ, fading moves k3 and the level together. */
    if (baseline->level_votes > 0 &&
        rules_out_receiver(health, baseline->recent.power, aw_baseline_level_part(baseline).size)) {
        baseline->follows_level = false;
        baseline->level_votes = 0;
    }
    if (baseline->follows_level)
        blame_receiver(health, aw_alert_on(baseline, AW_CAUSE_RECEIVER, health->now_ns),
                       AW_SIGN_LEVEL);
    review_rise(health, transmitter, baseline);
    review_limit(health, transmitter, baseline);
    if (aw_baseline_has_recovered(baseline)) {
        recover(health, transmitter, baseline, AW_RISE_ALERT);
        baseline->rise = AW_BLAME_NOBODY;
    }
    if (aw_baseline_is_under_limit(baseline))
        recover(health, transmitter, baseline, AW_LIMIT_ALERT);
    review_evm(health, transmitter, baseline);
    if (baseline->evm_excess < CLEARING_EVM_EXCESS && baseline->own_evm_db < 0)
        recover(health, transmitter, baseline, AW_EVM_ALERT);
}

static bool anyone_is_excused(const aw_health *health)
{
    for (const aw_transmitter *transmitter = TAILQ_LAST(&health->registry.established, aw_rank);
         transmitter && transmitter->profile.last_heard_ns > health->now_ns - GONE_NS;
         transmitter = TAILQ_PREV(transmitter, aw_rank, in_rank))
        for (size_t i = 0; i < transmitter->baseline_count; i++)
            if (is_excused(transmitter->baselines[i]) &&
                aw_transmitter_uses(transmitter, transmitter->baselines[i]))
                return true;
    return false;
}

void aw_alerts_review_calibration(aw_health *health, const aw_own_distortion *own)
{
    if (own->size > (health->receiver_alert.id ? HARMFUL_OWN_K3 / 2 : HARMFUL_OWN_K3))
        blame_receiver(health,
                       (aw_alert){.cause = AW_CAUSE_RECEIVER,
                                  .since_ns = health->now_ns,
                                  .after = aw_estimate_condition(&own->estimate)},
                       AW_SIGN_CHANNEL);
}

void aw_alerts_review_receiver(aw_health *health, bool clipped)
{
    health->clipped_share += (clipped - health->clipped_share) / CLIPPING_MEMORY;
    health->clipping =
        health->clipped_share > (health->clipping ? CLEARING_CLIPPED_SHARE : RAISING_CLIPPED_SHARE);
    if (health->clipping)
        blame_receiver(health, (aw_alert){.cause = AW_CAUSE_RECEIVER, .since_ns = health->now_ns},
                       AW_SIGN_CLIPPING);
    if (!health->receiver_alert.id || health->serial % RECEIVER_REVIEW != 0)
        return;
    if (anyone_is_excused(health))
        health->overloaded_serial = health->serial;
    else if (health->serial - health->overloaded_serial >= RECEIVER_CALM_FRAMES)
        aw_alerts_clear(health, &health->receiver_alert, AW_ENDING_RECOVERED);
}
