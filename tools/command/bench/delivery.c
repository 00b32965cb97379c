/* The time from a frame's last sample to a subscriber. */
#include <errno.h>
#include <jansson.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

#include "ipc/zmq/subscriber.h"
#include "radio/helper_process.h"
#include "tools/command/bench/timing.h"

typedef struct {
    const aw_bench_case *bench;
    char endpoint[64];
    const aw_child *daemon;
} delivery;

/* Becomes the daemon that lies beside this program, or in the same build. */
static bool serve(const void *argument, void *result, aw_error *error)
{
    (void)result;
    const delivery *self = argument;
    const aw_pipeline_config *pipeline = &self->bench->settings.pipeline;
    const aw_receiver_config *receiver = &pipeline->receiver;
    char order[16], workers[32];
    (void)snprintf(order, sizeof order, "%d", receiver->paper_order);
    (void)snprintf(workers, sizeof workers, "--workers=%d", pipeline->workers);
    const aw_program_path program = aw_helper_find(
        (const char *const[]){"ampwatchd", "../daemon/ampwatchd", NULL}, "ampwatchd");
    if (freopen("/dev/null", "w", stderr))
        execlp(program.text, "ampwatchd", "--input", self->bench->path, "--realtime", "--publish",
               self->endpoint, "--wait-subscriber", "--receiver", aw_receiver_name(receiver->kind),
               "--paper-order", order, "--paper-feedback",
               receiver->paper_feedback == AW_FEEDBACK_FEC ? "fec" : "slicer", "--cpu",
               aw_cpu_level_name(receiver->cpu), receiver->no_fcs ? "--no-fcs=yes" : "--no-fcs=no",
               "--chains", (const char *const[]){"sampled", "all", "none"}[receiver->chains],
               pipeline->workers > 0 ? workers : NULL, NULL);
    return aw_fail(error, "cannot run %.300s: %s; install it beside ampwatch", program.text,
                   strerror(errno));
}

/* How long ago a record's time was, or NaN. */
static double age_s(const json_t *record)
{
    struct timespec now;
    clock_gettime(CLOCK_REALTIME, &now);
    const char *text = json_string_value(json_object_get(record, "time"));
    struct tm parts = {0};
    const char *fraction = text ? strptime(text, "%Y-%m-%dT%H:%M:%S", &parts) : NULL;
    if (!fraction)
        return NAN;
    return difftime(now.tv_sec, timegm(&parts)) + 1e-9 * (double)now.tv_nsec -
           strtod(fraction, NULL);
}

static int compare_doubles(const void *a, const void *b)
{
    const double left = *(const double *)a;
    const double right = *(const double *)b;
    return (left > right) - (left < right);
}

/* Returns how many frames came with a valid FCS. */
static int collect(const delivery *self, aw_subscriber *subscriber, double *latencies_ms)
{
    const aw_load_size *size = &self->bench->size;
    int count = 0;
    for (bool ended = false; count < size->frames;) {
        aw_message message;
        if (aw_subscriber_receive(subscriber, 100, &message) != AW_RECEIVED_RECORD) {
            if (ended)
                break;
            ended = aw_child_has_ended(self->daemon);
        } else if (json_is_string(json_object_get(message.fields, "decoded_by"))) {
            latencies_ms[count++] = 1e3 * (age_s(message.fields) - size->frame_s);
        }
    }
    return count;
}

static bool subscribe(const delivery *self, aw_timing_result *result, aw_error *error)
{
    double *latencies_ms = calloc(self->bench->size.frames, sizeof *latencies_ms);
    if (!latencies_ms)
        return aw_fail(error, "out of memory");
    const aw_upstreams daemon = {.publishers = {self->endpoint}, .count = 1};
    aw_subscriber *subscriber = aw_subscriber_open(&daemon, "", error);
    const int count = subscriber ? collect(self, subscriber, latencies_ms) : 0;
    result->intact = count;
    if (count > 0) {
        qsort(latencies_ms, count, sizeof *latencies_ms, compare_doubles);
        result->latency_ms[0] = latencies_ms[count / 2];
        result->latency_ms[1] = latencies_ms[(int)(0.99 * count)];
    }
    free(latencies_ms);
    if (subscriber)
        aw_subscriber_close(subscriber);
    return subscriber;
}

bool aw_time_delivery(const aw_bench_case *bench, aw_timing_result *result, aw_error *error)
{
    aw_child daemon;
    delivery self = {.bench = bench, .daemon = &daemon};
    (void)snprintf(self.endpoint, sizeof self.endpoint, "ipc://@ampwatch-bench-%d", (int)getpid());
    *result = aw_nothing_measured();
    if (!aw_child_start(&daemon, (aw_work){serve, &self, NULL, 0}, error))
        return false;
    const bool subscribed = subscribe(&self, result, error);
    if (!subscribed)
        kill(daemon.process, SIGTERM);
    aw_error ending = {""};
    if (!aw_child_finish(&daemon, &result->usage, &ending) && subscribed)
        return aw_fail(
            error,
            "the daemon failed (%.300s); run ampwatchd --realtime on a file kept with --save",
            ending.text);
    return subscribed;
}
