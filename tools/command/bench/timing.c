#include "tools/command/bench/timing.h"

#include <errno.h>
#include <string.h>
#include <unistd.h>

#include "daemon/pipeline/input.h"
#include "ipc/record/packet_record.h"
#include "tools/command/terminal.h"

aw_timing_result aw_nothing_measured(void)
{
    return (aw_timing_result){{NAN, NAN, NAN}, NAN, NAN, NAN, {NAN, NAN, NAN, NAN}, {NAN, NAN}};
}

static bool discard_output(aw_error *error)
{
    return freopen("/dev/null", "w", stdout) ||
           aw_fail(error, "cannot open /dev/null: %s", strerror(errno));
}

typedef struct {
    aw_recorder recorder;
    aw_timing_result *result;
} decoding;

static bool write_record(void *context, const aw_frame_report *frame)
{
    decoding *self = context;
    const aw_packet *packet = frame->packet;
    if (!packet)
        return true;
    self->result->intact += packet->mpdus.intact;
    self->result->with_k3 += packet->mpdus.intact && packet->pa.basis == AW_BASIS_PAYLOAD;
    const aw_record record = aw_packet_record(&self->recorder, frame);
    return aw_print_record(&record);
}

static bool decode(const void *argument, void *result, aw_error *error)
{
    static char buffer[1 << 16];
    const aw_bench_case *bench = argument;
    aw_settings settings = bench->settings;
    settings.source.spec = bench->path;
    settings.source.sample_rate_hz = aw_load_rate_hz(bench->load);
    settings.source.channel_width_mhz = bench->load->mode.width_mhz;
    aw_input input;
    if (!discard_output(error) ||
        !aw_input_open(&input, &settings.source, aw_settings_pipeline(&settings), error))
        return false;
    (void)setvbuf(stdout, buffer, _IOFBF, sizeof buffer);

    decoding self = {.result = result};
    *self.result = (aw_timing_result){.latency_ms = {NAN, NAN}};
    aw_recorder_start(&self.recorder, NULL);
    const bool ran =
        aw_pipeline_run(input.pipeline, &(aw_pipeline_listener){write_record, NULL, &self}, error);
    (void)fflush(stdout);
    const aw_counters counters = aw_pipeline_counters(input.pipeline);
    self.result->rescued = (double)counters.frames.rescued;
    memcpy(self.result->stage_s, counters.cpu_s, sizeof counters.cpu_s);
    aw_input_close(&input);
    return ran;
}

bool aw_time_decoding(const aw_bench_case *bench, aw_timing_result *result, aw_error *error)
{
    aw_usage usage;
    if (!aw_child_run((aw_work){decode, bench, result, sizeof *result}, &usage, error))
        return false;
    result->usage = usage;
    return true;
}

typedef struct {
    const aw_bench_case *bench;
    const char *command;
} other;

static bool run_command(const void *argument, void *result, aw_error *error)
{
    (void)result;
    const other *run = argument;
    char rate[32];
    char width[16];
    (void)snprintf(rate, sizeof rate, "%.0f", aw_load_rate_hz(run->bench->load));
    (void)snprintf(width, sizeof width, "%d", run->bench->load->mode.width_mhz);
    if (!discard_output(error))
        return false;
    execl("/bin/sh", "sh", "-c", run->command, "sh", run->bench->path, rate, width, (char *)NULL);
    return aw_fail(error, "cannot run /bin/sh: %s", strerror(errno));
}

bool aw_time_command(const aw_bench_case *bench, const char *command, aw_timing_result *result,
                     aw_error *error)
{
    *result = aw_nothing_measured();
    aw_error cause;
    return aw_child_run((aw_work){run_command, &(other){bench, command}, NULL, 0}, &result->usage,
                        &cause) ||
           aw_fail(error, "the command of --against failed: %s; try it on a file kept with --save",
                   cause.text);
}
