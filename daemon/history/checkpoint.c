#include "daemon/history/checkpoint.h"

#include <stdio.h>

#include "daemon/health/learning.h"

/* Returns false if memory ran out. */
static bool take_beacons(aw_checkpoint *checkpoint, aw_address address, const aw_beacons *beacons)
{
    const aw_beacons_row row = {address,        beacons->emission, beacons->frames,
                                beacons->power, beacons->snr,      beacons->odd_share};
    bool taken = aw_list_add(&checkpoint->beacons, &row, sizeof row, SIZE_MAX);
    for (int place = 0; place < AW_CHAIN_PLACES; place++) {
        aw_chain_row copy = {address, AW_CHAIN_STEP_NS * place, beacons->chains[place]};
        copy.chain.baseline.recent = aw_baseline_now(&copy.chain.baseline);
        if (aw_chain_exists(&copy.chain))
            taken &= aw_list_add(&checkpoint->chains, &copy, sizeof copy, SIZE_MAX);
    }
    return taken;
}

static void take_transmitter(aw_checkpoint *checkpoint, aw_health *health,
                             aw_transmitter *transmitter)
{
    aw_transmitter_row row = {.profile = transmitter->profile,
                              .watched = transmitter->watched,
                              .ignored = transmitter->ignored};
    (void)snprintf(row.name, sizeof row.name, "%s", transmitter->name ? transmitter->name : "");
    bool taken = aw_list_add(&checkpoint->transmitters, &row, sizeof row, SIZE_MAX);
    aw_learning_close_points(health, transmitter);
    if (transmitter->beacons)
        taken &= take_beacons(checkpoint, transmitter->profile.address, transmitter->beacons);
    for (size_t i = 0; i < transmitter->baseline_count; i++) {
        const aw_baseline *baseline = transmitter->baselines[i];
        aw_baseline_row copy = {transmitter->profile.address, *baseline};
        copy.baseline.recent = aw_baseline_now(baseline);
        taken &= aw_list_add(&checkpoint->baselines, &copy, sizeof copy, SIZE_MAX);
    }
    transmitter->unsaved = !taken;
    transmitter->stored = true;
}

aw_checkpoint aw_checkpoint_take(aw_health *health, bool at_end)
{
    aw_checkpoint checkpoint = {.general = {health->last_alert_id, health->settings.rise_db}};
    for (aw_transmitter *transmitter = NULL;
         (transmitter = aw_registry_next(&health->registry, transmitter));)
        if (transmitter->unsaved &&
            (at_end || transmitter->stored || aw_transmitter_is_listed(transmitter)))
            take_transmitter(&checkpoint, health, transmitter);
    checkpoint.journal = health->journal;
    health->journal = (aw_journal){0};
    return checkpoint;
}

static void restore_transmitter(aw_health *health, const aw_profile *profile)
{
    aw_transmitter *transmitter = aw_registry_find(&health->registry, &profile->address);
    if (!transmitter)
        transmitter = aw_health_admit(health, &profile->address);
    if (!transmitter)
        return;
    if (profile->established && !transmitter->profile.established)
        aw_registry_set_established(&health->registry, transmitter, true);
    const bool established = transmitter->profile.established;
    transmitter->profile = *profile;
    transmitter->profile.established = established;
    transmitter->profile.access_point |= profile->ssid[0] != '\0'; /* older rows say no more */
    if (aw_address_equals(&profile->radio, &(aw_address){0})) {    /* nor do they have these */
        transmitter->profile.radio = profile->address;
        transmitter->profile.droop_db = NAN;
    }
    transmitter->stored = true;
    aw_transmitter_drop_baselines(transmitter);
    for (int i = 0; i < AW_TRANSMITTER_ALERTS; i++)
        transmitter->alerts[i] = (aw_alert){0};
    if (profile->last_heard_ns > health->now_ns)
        health->now_ns = profile->last_heard_ns;
}

static bool is_sound(const aw_estimate *estimate)
{
    return estimate->weight >= 0 && estimate->frames >= 0 &&
           isfinite(estimate->weight + estimate->frames + estimate->beyond_cubic + estimate->power +
                    cabs(estimate->k3 + estimate->c3 + estimate->c5));
}

static bool is_sound_baseline(const aw_baseline *stored)
{
    return (unsigned)stored->rise < AW_BLAME_COUNT && is_sound(&stored->reference) &&
           is_sound(&stored->recent);
}

static bool is_sound_level(const aw_level *level)
{
    return level->frames >= 0 && level->reference >= 0 && level->recent >= 0 &&
           isfinite(level->frames + level->reference + level->recent);
}

static void restore_beacons(aw_health *health, const aw_beacons_row *row)
{
    aw_transmitter *transmitter = aw_registry_find(&health->registry, &row->address);
    if (!transmitter || !aw_emission_is_valid(&row->emission) || row->frames < 0 ||
        !is_sound_level(&row->power) || !is_sound_level(&row->snr))
        return;
    aw_beacons *beacons = aw_transmitter_beacons(transmitter, &row->emission);
    if (beacons)
        *beacons = (aw_beacons){.emission = row->emission,
                                .frames = row->frames,
                                .power = row->power,
                                .snr = row->snr,
                                .odd_share = fmin(fmax(row->odd_share, 0), 1)};
}

static void restore_chain(aw_health *health, const aw_chain_row *row)
{
    const aw_transmitter *transmitter = aw_registry_find(&health->registry, &row->address);
    const int place = row->shift_ns / AW_CHAIN_STEP_NS;
    if (transmitter && transmitter->beacons && place >= 0 && place < AW_CHAIN_PLACES &&
        is_sound_baseline(&row->chain.baseline) && is_sound_level(&row->chain.share)) {
        transmitter->beacons->chains[place] = row->chain;
        transmitter->beacons->chains[place].baseline.emission = transmitter->beacons->emission;
    }
}

static void restore_baseline(aw_health *health, const aw_baseline_row *row)
{
    const aw_baseline *stored = &row->baseline;
    aw_transmitter *transmitter = aw_registry_find(&health->registry, &row->address);
    if (!transmitter || !aw_emission_is_valid(&stored->emission) || !is_sound_baseline(stored))
        return;
    aw_baseline *baseline = aw_transmitter_baseline(transmitter, &stored->emission);
    if (baseline)
        *baseline = *stored;
}

bool aw_alert_is_valid(const aw_alert *alert)
{
    const bool placed = aw_emission_is_valid(&alert->emission) ||
                        (alert->cause == AW_CAUSE_RECEIVER && alert->emission.width_mhz == 0);
    return alert->id > 0 && placed && (unsigned)alert->cause < AW_CAUSE_COUNT &&
           (unsigned)alert->sign < AW_SIGN_COUNT && (unsigned)alert->ending < AW_ENDING_COUNT;
}

static void restore_alert(aw_health *health, const aw_alert *alert)
{
    aw_transmitter *transmitter = aw_registry_find(&health->registry, &alert->transmitter);
    if (alert->cause == AW_CAUSE_RECEIVER)
        health->receiver_alert = *alert;
    else if (transmitter)
        transmitter->alerts[aw_alert_place(alert->cause)] = *alert;
}

void aw_checkpoint_restore(const aw_checkpoint *checkpoint, aw_health *health)
{
    const aw_transmitter_row *transmitters = checkpoint->transmitters.items;
    for (size_t i = 0; i < checkpoint->transmitters.count; i++)
        restore_transmitter(health, &transmitters[i].profile);
    const aw_baseline_row *baselines = checkpoint->baselines.items;
    for (size_t i = 0; i < checkpoint->baselines.count; i++)
        restore_baseline(health, &baselines[i]);
    const aw_beacons_row *beacons = checkpoint->beacons.items;
    for (size_t i = 0; i < checkpoint->beacons.count; i++)
        restore_beacons(health, &beacons[i]);
    const aw_chain_row *chains = checkpoint->chains.items;
    for (size_t i = 0; i < checkpoint->chains.count; i++)
        restore_chain(health, &chains[i]);
    const aw_alert *alerts = checkpoint->journal.alerts.items;
    for (size_t i = 0; i < checkpoint->journal.alerts.count; i++)
        if (aw_alert_is_valid(&alerts[i]))
            restore_alert(health, &alerts[i]);
    if (checkpoint->general.last_alert_id > health->last_alert_id)
        health->last_alert_id = checkpoint->general.last_alert_id;
}

bool aw_checkpoint_is_empty(const aw_checkpoint *checkpoint)
{
    const aw_journal *journal = &checkpoint->journal;
    return checkpoint->transmitters.count + journal->points.count + journal->chain_points.count +
               journal->alerts.count + journal->forgotten.count ==
           0;
}

void aw_checkpoint_free(aw_checkpoint *checkpoint)
{
    aw_list_free(&checkpoint->transmitters);
    aw_list_free(&checkpoint->baselines);
    aw_list_free(&checkpoint->beacons);
    aw_list_free(&checkpoint->chains);
    aw_journal_free(&checkpoint->journal);
}
