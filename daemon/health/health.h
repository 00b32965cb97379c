/* Frames in; baselines, alerts and reports out. It does no I/O, and reads no clock. */
#pragma once

#include "daemon/health/list.h"
#include "daemon/health/registry.h"
#include "daemon/health/roster.h"

/* A span of one baseline's history. */
typedef struct {
    aw_address address;
    aw_emission emission;
    int64_t time_s;
    int span_s;
    aw_estimate estimate;
} aw_point;

/* What has happened since the history last took its share. Each list is bounded. */
typedef struct {
    aw_list points;    /* aw_point */
    aw_list alerts;    /* aw_alert, as raised or as cleared */
    aw_list forgotten; /* aw_address */
} aw_journal;

typedef struct {
    aw_health_settings settings;
    aw_roster roster;
    aw_list vendors;
    bool simulated;  /* the frames to come are */
    bool journaling; /* someone empties the journal */

    aw_registry registry;
    aw_alert receiver_alert;
    double clipped_share; /* of recent frames */
    bool clipping;
    uint64_t overloaded_serial; /* when the receiver last showed overload */

    uint64_t serial; /* frames so far */
    uint64_t sample; /* of the latest, and its time */
    int64_t now_ns;
    int64_t last_alert_id;
    uint64_t alerts_raised[AW_CAUSE_COUNT];
    uint64_t evictions;

    aw_journal journal;
    aw_list news; /* aw_alert: for records, from `news_taken` on */
    size_t news_taken;
    aw_rank due; /* for a health record */
} aw_health;

/* Returns NULL if memory runs out. */
aw_health *aw_health_create(void);
void aw_health_destroy(aw_health *health);

/* Drops all that has been learned, without a record or a word to the history. */
void aw_health_clear(aw_health *health);

/* The settings have passed their check. */
void aw_health_configure(aw_health *health, const aw_health_settings *settings);

/* Brings the transmitters in line with a roster that has changed. */
void aw_health_review_roster(aw_health *health);

/* Takes any frame, and learns from those that it can trust. */
void aw_health_observe(aw_health *health, const aw_frame_report *frame);

/* Drops a transmitter's baselines, so that they are learned again, and clears its alerts.
 * Returns false if the address is unknown. */
bool aw_health_reset(aw_health *health, const aw_address *address);
void aw_health_reset_all(aw_health *health);

/* Adds a transmitter that is not known yet. Returns NULL if memory runs out. */
aw_transmitter *aw_health_admit(aw_health *health, const aw_address *address);

/* Whether every place among the established is taken. */
bool aw_health_is_full(const aw_health *health);

/* Those that are still on the air, and would be established if there were room. */
size_t aw_health_count_waiting(const aw_health *health);

/* Makes a record due for each transmitter whose interval has passed since it last had one, and
 * that has been heard since. At the end of a run, INT64_MAX brings out the unlisted ones too. */
void aw_health_call_reports(aw_health *health, int64_t now_ns);

/* These two take what is waiting for a record. */
bool aw_health_next_alert(aw_health *health, aw_alert *alert);
const aw_transmitter *aw_health_next_due(aw_health *health);

/* Moves a baseline's unfinished second into the journal. */
void aw_health_close_point(aw_health *health, const aw_transmitter *transmitter,
                           aw_baseline *baseline);

void aw_journal_free(aw_journal *journal);
