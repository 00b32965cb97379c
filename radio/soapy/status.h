/* What a program's status and log need to know of its radio beyond the samples. A program has one
 * radio at a time, so this is kept for the whole process. Any thread may call these. */
#pragma once

#include "dsp/error.h"

/* The CPU time of all the processes that have run its driver. */
double aw_radio_status_cpu_s(void);
void aw_radio_status_add_cpu(double cpu_s);

/* Takes the line that says how the radio is set, once after each time that it was opened. */
bool aw_radio_status_take_description(aw_error *description);
void aw_radio_status_describe(const aw_error *description);

/* Whether its gaps are estimates, for want of timestamps. Those come with their own warning. */
bool aw_radio_status_estimates_gaps(void);
void aw_radio_status_set_estimates_gaps(bool estimates);
