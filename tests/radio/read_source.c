/* Reads any source as the daemon would, for tests that look at the samples themselves. They go to
 * standard output as cf32, and all else to standard error as lines of "WHAT SAMPLE VALUE". */
#include <inttypes.h>
#include <stdio.h>

#include "daemon/config/settings.h"
#include "daemon/options/command_line.h"
#include "tools/command/terminal.h"

enum { MAX_CAPACITY = 65536 };

typedef struct {
    double samples;
    int capacity;
} limits;

static const aw_option options[] = {
    {"samples", "N", "stop after this many", AW_OPTION_NUMBER, offsetof(limits, samples), 0, 0},
    {"capacity", "N", "of each read", AW_OPTION_INTEGER, offsetof(limits, capacity), 1,
     MAX_CAPACITY},
};

static void describe(const aw_source_info *info)
{
    (void)fprintf(stderr,
                  "rate 0 %.12g\nfrequency 0 %.12g\nlive 0 %d\nsimulated 0 %d\ntotal 0 %" PRIu64
                  "\ntime 0 %" PRId64 "\n",
                  info->sample_rate_hz, info->frequency_hz, info->live, info->simulated,
                  info->total_samples, info->start_time_ns);
}

static void report(aw_read read, aw_read_status before, uint64_t position, const aw_error *notice)
{
    static const char *const names[] = {"samples", "waiting", "end", "failed", "changed"};
    if (read.has_notice)
        (void)fprintf(stderr, "notice %" PRIu64 " %s\n", position, notice->text);
    if (read.status != before)
        (void)fprintf(stderr, "status %" PRIu64 " %s\n", position, names[read.status]);
    if (read.overflow)
        (void)fprintf(stderr, "overflow %" PRIu64 " 1\n", position);
    if (read.lost_samples > 0)
        (void)fprintf(stderr, "lost %" PRIu64 " %" PRIu64 "\n", position, read.lost_samples);
    if (read.retuned_hz != 0)
        (void)fprintf(stderr, "retuned %" PRIu64 " %.12g\n", position, read.retuned_hz);
}

static int copy(aw_source *source, limits limit)
{
    static aw_cf samples[MAX_CAPACITY];
    aw_read_status status = AW_READ_SAMPLES;
    for (uint64_t position = 0; (double)position < limit.samples && !aw_interrupted() &&
                                (status == AW_READ_SAMPLES || status == AW_READ_WAITING);) {
        aw_error notice;
        const size_t capacity = (size_t)fmin(limit.capacity, limit.samples - (double)position);
        const aw_read read = aw_source_read(source, samples, capacity, &notice);
        report(read, status, position, &notice);
        status = read.status;
        position += fwrite(samples, sizeof *samples, read.count, stdout);
    }
    return status == AW_READ_FAILED ? AW_EXIT_FAILED : AW_EXIT_DONE;
}

int main(int argc, char **argv)
{
    aw_settings settings = aw_settings_default();
    limits limit = {.samples = INFINITY, .capacity = 4096};
    const aw_option_group groups[] = {
        aw_settings_group(&settings, AW_SETTINGS_INPUT),
        aw_settings_group(&settings, AW_SETTINGS_CAPTURE),
        AW_OPTION_GROUP("Limits", options, &limit),
    };
    const aw_command_line line = {.name = "read_source",
                                  .description = "",
                                  .groups = groups,
                                  .group_count = AW_COUNT(groups)};
    const aw_arguments arguments = aw_command_line_parse(&line, argc, argv, NULL);
    if (!arguments.proceed)
        return arguments.exit_status;

    aw_catch_interrupts();
    aw_error error;
    aw_source *source = aw_source_open(&settings.source, &error);
    if (!source) {
        (void)fprintf(stderr, "refused 0 %s\n", error.text);
        return AW_EXIT_USAGE;
    }
    describe(aw_source_describe(source));
    const int status = copy(source, limit);
    aw_source_close(source);
    return aw_finish_output(status);
}
