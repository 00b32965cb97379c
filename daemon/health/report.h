/* Puts what is known of a transmitter in an RF engineer's terms. */
#pragma once

#include "daemon/health/health.h"

/* The report points into the transmitter and into `health`. Unless it is `in_full`, it has only
 * its first baseline and no curves. */
void aw_report_transmitter(const aw_health *health, const aw_transmitter *transmitter, bool in_full,
                           aw_health_report *report);

/* A transmitter's place in a ranking. */
typedef struct {
    const aw_transmitter *transmitter;
    aw_verdict verdict;
    double margin_db;
} aw_ranked;

/* A list of aw_ranked, with the worst first and without the ignored. The caller frees it. */
aw_list aw_report_ranking(const aw_health *health);

/* The next alert record that is waiting, if there is one. */
bool aw_report_next_alert(aw_health *health, aw_recorder *recorder, aw_alert *alert,
                          aw_record *record);

/* Does now the ten milliseconds of work that would otherwise hold up the first report. */
void aw_report_prepare(void);

/* What to tell the user once every place is taken. */
aw_error aw_report_full_table(const aw_health *health);
