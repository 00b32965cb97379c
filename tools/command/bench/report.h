/* The benchmark's results, as a table or as JSON Lines. */
#pragma once

#include "tools/command/bench/timing.h"

void aw_report_heading(void);

/* `command` is NULL for ampwatch's own run. */
void aw_report_row(const aw_bench_case *bench, const char *command, const aw_timing_result *result);
void aw_report_json(const aw_bench_case *bench, const char *command,
                    const aw_timing_result *result);
