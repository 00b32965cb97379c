#include "tools/command/bench/report.h"

#include <jansson.h>

typedef struct {
    double msamples_per_cpu_s;
    double per_core;  /* seconds of signal in a second of processor time */
    double real_time; /* and in a second by the clock */
    double stage_share[AW_STAGE_COUNT];
} speeds;

static speeds speeds_of(const aw_bench_case *bench, const aw_timing_result *result)
{
    const double samples = (double)bench->size.samples;
    const double signal_s = samples / aw_load_rate_hz(bench->load);
    speeds figures = {1e-6 * samples / result->usage.cpu_s,
                      signal_s / result->usage.cpu_s,
                      bench->load->live ? NAN : signal_s / result->usage.wall_s,
                      {0}};
    for (int stage = 0; stage < AW_STAGE_COUNT; stage++)
        figures.stage_share[stage] = result->stage_s[stage] / result->usage.cpu_s;
    return figures;
}

void aw_report_heading(void)
{
    printf("%-12s %9s %8s %8s %7s %7s %7s %5s %6s %6s %7s %6s\n", "load", "MS/CPU-s", "per core",
           "by clock", "sent", "decoded", "with k3", "MiB", "reader", "detect", "workers",
           "output");
}

static void print_cell(int width, int decimals, double value, const char *unit)
{
    if (isfinite(value))
        printf(" %*.*f%s", width - (*unit != 0), decimals, value, unit);
    else
        printf(" %*s", width, "-");
}

void aw_report_row(const aw_bench_case *bench, const char *command, const aw_timing_result *result)
{
    static const int stage_widths[AW_STAGE_COUNT] = {6, 6, 7, 6};
    const speeds figures = speeds_of(bench, result);
    printf("%-12s", command ? "  against" : bench->load->name);
    print_cell(9, 1, figures.msamples_per_cpu_s, "");
    print_cell(8, 2, figures.per_core, "×");
    print_cell(8, 2, figures.real_time, "×");
    print_cell(7, 0, bench->size.frames, "");
    print_cell(7, 0, result->intact, "");
    print_cell(7, 0, result->with_k3, "");
    print_cell(5, 0, result->usage.peak_mib, "");
    for (int stage = 0; stage < AW_STAGE_COUNT; stage++)
        print_cell(stage_widths[stage], 0, 100 * figures.stage_share[stage], "%");
    printf("\n");
    if (isfinite(result->latency_ms[0]))
        printf("  last sample to subscriber: median %.2f ms, 99th percentile %.2f ms\n",
               result->latency_ms[0], result->latency_ms[1]);
}

static json_t *number(double value)
{
    return isfinite(value) ? json_real(value) : json_null();
}

static json_t *count(double value)
{
    return isfinite(value) ? json_integer(llrint(value)) : json_null();
}

void aw_report_json(const aw_bench_case *bench, const char *command, const aw_timing_result *result)
{
    const speeds figures = speeds_of(bench, result);
    json_t *stages = json_object();
    for (int stage = 0; stage < AW_STAGE_COUNT; stage++)
        json_object_set_new(stages, aw_stage_name(stage), number(figures.stage_share[stage]));
    const struct {
        const char *key;
        json_t *value;
    } fields[] = {
        {"load", json_string(bench->load->name)},
        {"command", command ? json_string(command) : json_null()},
        {"samples", count((double)bench->size.samples)},
        {"cpu_s", number(result->usage.cpu_s)},
        {"wall_s", number(result->usage.wall_s)},
        {"samples_per_cpu_s", number(1e6 * figures.msamples_per_cpu_s)},
        {"real_time_per_core", number(figures.per_core)},
        {"real_time", number(figures.real_time)},
        {"frames_sent", count(bench->size.frames)},
        {"frames_decoded", count(result->intact)},
        {"frames_with_k3", count(result->with_k3)},
        {"frames_rescued", count(result->rescued)},
        {"peak_mib", number(result->usage.peak_mib)},
        {"latency_median_ms", number(result->latency_ms[0])},
        {"latency_p99_ms", number(result->latency_ms[1])},
        {"stage_shares", stages},
    };
    json_t *line = json_object();
    for (size_t i = 0; i < AW_COUNT(fields); i++)
        json_object_set_new(line, fields[i].key, fields[i].value);
    json_dumpf(line, stdout, JSON_REAL_PRECISION(5));
    json_decref(line);
    printf("\n");
}
