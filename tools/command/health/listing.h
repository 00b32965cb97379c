/* Prints transmitters for people and for spreadsheets. */
#pragma once

#include "ipc/record/health_record.h"

void aw_print_table_heading(void);
void aw_print_table_row(const aw_health_report *report);

/* A line for an alert that stands. */
void aw_print_chains_heading(void);
void aw_print_chains(const aw_health_report *report);

void aw_print_alert(const aw_alert *alert);

void aw_print_csv_heading(void);
void aw_print_csv_row(const aw_health_report *report);
