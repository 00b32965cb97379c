/* ampwatch relay: merges the records of several publishers with ZeroMQ's own proxy. */
#include <errno.h>
#include <signal.h>
#include <string.h>
#include <zmq.h>

#include "daemon/config/overwrite.h"
#include "daemon/options/command_line.h"
#include "daemon/util/log.h"
#include "daemon/util/thread.h"
#include "ipc/zmq/publisher.h"
#include "ipc/zmq/upstream.h"
#include "tools/command/commands.h"

#define DEFAULT_ENDPOINT "tcp://127.0.0.1:8210"

enum { LINGER_MS = 2000 }; /* for slow subscribers, at the end */

typedef struct {
    aw_upstreams upstreams;
    const char *publish;
    const char *allowed_path;
    bool allow_remote;
    int queue;

    aw_access access;
    aw_socket incoming;
    aw_publisher *publisher;
    atomic_int failure; /* the proxy's errno, once it has ended */
} relay;

#define FIELD(type, member) .kind = AW_OPTION_##type, .offset = offsetof(relay, member)

static const aw_option options[] = {
    {"publish", "ENDPOINT", "tcp://… or ipc://… (default: " DEFAULT_ENDPOINT ")",
     FIELD(TEXT, publish)},
    {"curve-key", "FILE", "the relay's secret key, for both sides",
     FIELD(TEXT, upstreams.key_path)},
    {"curve-allow", "FILE", "publish with CURVE, to these public keys alone",
     FIELD(TEXT, allowed_path)},
    {"allow-remote", NULL, "listen beyond loopback even without CURVE", FIELD(FLAG, allow_remote)},
    {"queue", "N", "records kept for a slow subscriber (default: 100000)", FIELD(INTEGER, queue),
     .minimum = 1, .maximum = 1e8},
};

static bool check(relay *self, aw_error *error)
{
    const char *key_path = self->upstreams.key_path;
    /* A key that serves no upstream can only be meant for the subscribers. */
    const bool guarded = self->allowed_path || !aw_upstreams_use_curve(&self->upstreams);
    if (!aw_access_load(&self->access, guarded ? key_path : NULL, self->allowed_path, error))
        return false;
    for (size_t i = 0; i < self->upstreams.count; i++)
        if (strcmp(self->upstreams.publishers[i], self->publish) == 0)
            return aw_fail(error,
                           "the relay would feed on itself at %.200s; give another --publish",
                           self->publish);
    const aw_input_paths inputs = {.upstreams = &self->upstreams,
                                   .allowed_path = self->allowed_path};
    return aw_overwrite_check(&inputs, &(aw_output_paths){.publish = self->publish}, error) &&
           aw_endpoint_check(self->publish, "--publish",
                             self->allow_remote || self->access.encrypted, error);
}

static void run_proxy(void *context)
{
    relay *self = context;
    const aw_socket *outgoing = aw_publisher_lend(self->publisher);
    while (zmq_proxy(self->incoming.handle, outgoing->handle, NULL) != 0 && errno == EINTR)
        continue;
    self->failure = errno;
}

static void wait_for_the_end(relay *self, const sigset_t *signals)
{
    aw_log_limit limit = {0};
    while (!self->failure && sigtimedwait(signals, NULL, &(struct timespec){0, 200000000}) < 0)
        if (aw_publisher_take_refusals(self->publisher) > 0)
            aw_log_limited(&limit, AW_LOG_WARNING, AW_REFUSAL_WARNING);
}

static bool serve(relay *self, aw_error *error)
{
    sigset_t signals;
    sigemptyset(&signals);
    sigaddset(&signals, SIGINT);
    sigaddset(&signals, SIGTERM);
    pthread_sigmask(SIG_BLOCK, &signals, NULL);

    const aw_publisher_config config = {self->publish, "--publish", &self->access, self->queue};
    self->publisher = aw_publisher_open(&config, error);
    if (!self->publisher)
        return false;
    aw_log(AW_LOG_INFO, "publishing on %s%s", aw_publisher_endpoint(self->publisher),
           self->access.encrypted ? " with CURVE" : "");
    aw_thread proxy = {0};
    if (!aw_thread_start(&proxy, "proxy", run_proxy, self, error))
        return false;
    wait_for_the_end(self, &signals);
    zmq_ctx_shutdown(self->incoming.context);
    aw_thread_join(&proxy);
    return self->failure == ETERM ||
           aw_fail(error, "relaying failed: %s; start it again", zmq_strerror(self->failure));
}

int aw_relay_command(int argc, char **argv)
{
    relay self = {.publish = DEFAULT_ENDPOINT, .queue = 100000};
    const aw_command_line line = {
        .name = "ampwatch relay",
        .operands = "ENDPOINT...",
        .description = "Subscribes to daemons or other relays, and publishes all their records at "
                       "one\nendpoint. For CURVE, add the publisher's public key, as in\n"
                       "tcp://roof:8211,key=roof.key.",
        .min_operands = 1,
        .max_operands = AW_MAX_UPSTREAMS,
        .groups = &AW_OPTION_GROUP("Options", options, &self),
        .group_count = 1,
    };
    const aw_arguments arguments =
        aw_command_line_parse(&line, argc, argv, self.upstreams.publishers);
    if (!arguments.proceed)
        return arguments.exit_status;
    self.upstreams.count = arguments.operand_count;

    aw_error error;
    int status = AW_EXIT_USAGE;
    if (check(&self, &error) &&
        aw_upstreams_connect(&self.upstreams, ZMQ_XSUB, &self.incoming, &error))
        status = serve(&self, &error) ? AW_EXIT_DONE : AW_EXIT_FAILED;
    if (status != AW_EXIT_DONE)
        aw_log(AW_LOG_ERROR, "%s", error.text);
    aw_socket_close(&self.incoming);
    aw_publisher_close(self.publisher, LINGER_MS);
    return status;
}
