/* Frames in; baselines, alerts and reports out. It does no I/O, and reads no clock. */
#pragma once

#include "daemon/health/state.h"

/* Returns NULL if memory runs out. */
aw_health *aw_health_create(void);
void aw_health_destroy(aw_health *health);

/* Drops all that has been learned, without a record or a word to the history. */
void aw_health_clear(aw_health *health);

/* The settings have passed their check. */
void aw_health_configure(aw_health *health, const aw_health_config *settings);

/* Brings the transmitters in line with a watchlist that has changed. */
void aw_health_review_watchlist(aw_health *health);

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

void aw_journal_free(aw_journal *journal);
