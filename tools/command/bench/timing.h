/* One timed run on a load's file. */
#pragma once

#include "daemon/config/settings.h"
#include "tools/command/bench/child.h"
#include "tools/command/bench/loads.h"

typedef struct {
    const aw_load *load;
    const char *path;
    aw_load_size size;
    aw_settings settings; /* the receiver's, as chosen */
} aw_bench_case;

/* What was not measured is NaN. */
typedef struct {
    aw_usage usage; /* from the start of the process to its end */
    double intact;  /* frames whose every MPDU has a valid FCS */
    double with_k3; /* of those */
    double rescued;
    double stage_s[AW_STAGE_COUNT];
    double latency_ms[2]; /* the median and the 99th percentile */
} aw_timing_result;

aw_timing_result aw_nothing_measured(void);

/* As `ampwatch decode --json` does it, with the records thrown away once they are written. */
bool aw_time_decoding(const aw_bench_case *bench, aw_timing_result *result, aw_error *error);

/* From the daemon, at a radio's pace, to a subscriber in another process. */
bool aw_time_delivery(const aw_bench_case *bench, aw_timing_result *result, aw_error *error);

/* A shell command, which gets the file as $1, its sample rate as $2 and the channel's width as $3.
 */
bool aw_time_command(const aw_bench_case *bench, const char *command, aw_timing_result *result,
                     aw_error *error);
