/* ampwatch bench: times the pipeline, and any other command, on seeded loads. */
#include <errno.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "daemon/options/command_line.h"
#include "daemon/util/log.h"
#include "tools/command/bench/report.h"
#include "tools/command/commands.h"
#include "tools/command/terminal.h"

enum { MAX_RUNS = 99, MAX_LOADS = 32 };

typedef struct {
    aw_settings settings;
    double samples;
    int runs;
    const char *save;
    const char *against;
    bool json;
    char folder[PATH_MAX];
} benchmark;

#define FIELD(type, member) .kind = AW_OPTION_##type, .offset = offsetof(benchmark, member)
#define RANGE(low, high) .minimum = (low), .maximum = (high)

static const aw_option options[] = {
    {"samples", "N", "in each load, at 8 bytes each (default: 20M)", FIELD(NUMBER, samples),
     RANGE(1e4, 1e10)},
    {"runs", "N", "of each load; the middle one is shown (default: 3)", FIELD(INTEGER, runs),
     RANGE(1, MAX_RUNS)},
    {"save", "DIR", "keep the loads there, as LOAD.cf32", FIELD(TEXT, save)},
    {"against", "COMMAND", "also time this, with $1 the file, $2 its rate, $3 its width",
     FIELD(TEXT, against)},
    {"json", NULL, "print JSON Lines in place of a table", FIELD(FLAG, json)},
};

static bool write_load(const void *argument, void *result, aw_error *error)
{
    const aw_bench_case *bench = argument;
    return aw_load_write(bench->load, bench->size.samples, bench->path, result, error);
}

static bool time_once(const aw_bench_case *bench, const char *command, aw_timing_result *result,
                      aw_error *error)
{
    if (command)
        return aw_time_command(bench, command, result, error);
    return bench->load->live ? aw_time_delivery(bench, result, error)
                             : aw_time_decoding(bench, result, error);
}

static int compare_runs(const void *a, const void *b)
{
    const aw_timing_result *left = a;
    const aw_timing_result *right = b;
    const double difference = isfinite(left->latency_ms[1] + right->latency_ms[1])
                                  ? left->latency_ms[1] - right->latency_ms[1]
                                  : left->usage.cpu_s - right->usage.cpu_s;
    return (difference > 0) - (difference < 0);
}

static void report_middle(const benchmark *self, const aw_bench_case *bench, const char *command,
                          aw_timing_result *results)
{
    qsort(results, self->runs, sizeof *results, compare_runs);
    (self->json ? aw_report_json : aw_report_row)(bench, command, &results[self->runs / 2]);
    (void)fflush(stdout);
}

/* The two take turns, so that a machine whose speed drifts favours neither. */
static bool time_and_report(const benchmark *self, const aw_bench_case *bench, aw_error *error)
{
    const char *commands[] = {NULL, self->against};
    const int count = self->against && !bench->load->live ? 2 : 1;
    aw_timing_result results[AW_COUNT(commands)][MAX_RUNS];
    for (int run = 0; run < self->runs; run++)
        for (int i = 0; i < count; i++)
            if (aw_interrupted() || !time_once(bench, commands[i], &results[i][run], error))
                return false;
    for (int i = 0; i < count && !aw_interrupted(); i++)
        report_middle(self, bench, commands[i], results[i]);
    return !aw_interrupted();
}

static bool run_load(const benchmark *self, const aw_load *load, aw_error *error)
{
    char path[PATH_MAX + 32];
    (void)snprintf(path, sizeof path, "%s/%s.cf32", self->folder, load->name);
    aw_bench_case bench = {load, path, {.samples = (uint64_t)self->samples}, self->settings};
    aw_usage unused;
    const bool ok = aw_child_run((aw_work){write_load, &bench, &bench.size, sizeof bench.size},
                                 &unused, error) &&
                    time_and_report(self, &bench, error);
    if (!self->save)
        unlink(path);
    return ok;
}

static bool make_folder(benchmark *self, aw_error *error)
{
    const char *temporary = getenv("TMPDIR") ? getenv("TMPDIR") : "/tmp";
    const char *place = self->save ? self->save : temporary;
    const int length = snprintf(self->folder, sizeof self->folder, "%s%s", place,
                                self->save ? "" : "/ampwatch-XXXXXX");
    errno = ENAMETOOLONG;
    if (length < (int)sizeof self->folder &&
        (self->save ? mkdir(self->folder, 0777) == 0 || errno == EEXIST
                    : mkdtemp(self->folder) != NULL))
        return true;
    return aw_fail(error, "cannot keep the loads in %s: %s; name another folder with --save", place,
                   strerror(errno));
}

/* With no names, every load. */
static bool choose_loads(const char *const *names, size_t count, bool *chosen, aw_error *error)
{
    for (size_t i = 0; i < aw_load_count; i++)
        chosen[i] = count == 0;
    for (size_t n = 0; n < count; n++) {
        size_t i = 0;
        while (i < aw_load_count && strcasecmp(names[n], aw_loads[i].name) != 0)
            i++;
        if (i == aw_load_count)
            return aw_fail(error, "there is no load '%s'; ampwatch bench --help lists them",
                           names[n]);
        chosen[i] = true;
    }
    return true;
}

static int run(benchmark *self, const char *const *names, size_t count)
{
    aw_error error;
    bool chosen[MAX_LOADS];
    if (!choose_loads(names, count, chosen, &error) ||
        !aw_pipeline_config_check(&self->settings.pipeline, &error) || !make_folder(self, &error)) {
        aw_log(AW_LOG_ERROR, "%s", error.text);
        return AW_EXIT_USAGE;
    }
    aw_catch_interrupts();
    aw_log(AW_LOG_INFO, "%d cores, %s kernels, the %s receiver", aw_core_count(),
           aw_cpu_level_name(aw_cpu_resolve(self->settings.pipeline.receiver.cpu)),
           aw_receiver_name(self->settings.pipeline.receiver.kind));
    if (!self->json)
        aw_report_heading();
    bool ok = true;
    for (size_t i = 0; i < aw_load_count && ok; i++)
        ok = !chosen[i] || run_load(self, &aw_loads[i], &error);
    if (!self->save)
        rmdir(self->folder);
    if (!ok)
        aw_log(AW_LOG_ERROR, "%s", aw_interrupted() ? "interrupted" : error.text);
    return aw_finish_output(ok ? AW_EXIT_DONE : AW_EXIT_FAILED);
}

static void describe(char *text, size_t size)
{
    size_t used =
        snprintf(text, size,
                 "Times the pipeline on these loads, or on all of them. Frames are 1500 bytes\n"
                 "long and 16 µs apart unless said.\n");
    for (size_t i = 0; i < aw_load_count && used < size; i++)
        used += snprintf(text + used, size - used, "\n  %-12s %s", aw_loads[i].name,
                         aw_loads[i].description);
}

int aw_bench_command(int argc, char **argv)
{
    benchmark self = {.settings = aw_settings_default(), .samples = 20e6, .runs = 3};
    const aw_option_group groups[] = {
        AW_OPTION_GROUP("Benchmark", options, &self),
        aw_settings_group(&self.settings, AW_SETTINGS_RECEIVER),
    };
    char description[1024];
    describe(description, sizeof description);
    const aw_command_line line = {
        .name = "ampwatch bench",
        .operands = "[LOAD]...",
        .description = description,
        .max_operands = MAX_LOADS,
        .groups = groups,
        .group_count = AW_COUNT(groups),
    };
    const char *names[MAX_LOADS];
    const aw_arguments arguments = aw_command_line_parse(&line, argc, argv, names);
    return arguments.proceed ? run(&self, names, arguments.operand_count) : arguments.exit_status;
}
