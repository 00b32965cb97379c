/* ampwatch tail: shows what a running daemon publishes. */
#include <inttypes.h>
#include <jansson.h>
#include <limits.h>
#include <string.h>

#include "daemon/command_line.h"
#include "daemon/log.h"
#include "daemon/settings.h"
#include "ipc/frame_line.h"
#include "ipc/subscriber.h"
#include "radio/clock.h"
#include "radio/text.h"
#include "tools/commands.h"
#include "tools/terminal.h"

enum { WAIT_MS = 200, SILENCE_WORTH_A_WORD_S = 3 };

typedef struct {
    bool json;
    int count;
} tail_settings;

static const aw_option options[] = {
    {"json", NULL, "print every record as JSON Lines", .kind = AW_OPTION_FLAG,
     .offset = offsetof(tail_settings, json)},
    {"count", "N", "stop after this many frames", .kind = AW_OPTION_INTEGER,
     .offset = offsetof(tail_settings, count), .minimum = 1, .maximum = INT_MAX},
};

typedef struct {
    tail_settings settings;
    const char *endpoint;
    bool heard;
    char run[64];
    uint64_t next_sequence;
    uint64_t frames;
    uint64_t decoded;
    uint64_t missed;
    aw_log_limit warnings;
} tail;

static const char *text_field(const aw_message *message, const char *key)
{
    const char *text = json_string_value(json_object_get(message->fields, key));
    return text ? text : "";
}

static void count_packet(tail *self, const aw_message *message)
{
    const char *run = text_field(message, "run");
    const uint64_t sequence = (uint64_t)json_integer_value(json_object_get(message->fields, "seq"));
    if (strcmp(run, self->run) == 0 && sequence > self->next_sequence) {
        self->missed += sequence - self->next_sequence;
        aw_log_limited(&self->warnings, AW_LOG_WARNING,
                       "missed %" PRIu64 " frames; the output or the link is too slow",
                       sequence - self->next_sequence);
    }
    (void)snprintf(self->run, sizeof self->run, "%s", run);
    self->next_sequence = sequence + 1;
    self->frames++;
    self->decoded += *text_field(message, "decoded_by") != '\0';
}

static void print_packet(const aw_message *message)
{
    const char *time_of_day = strchr(text_field(message, "time"), 'T');
    char when[sizeof "10:15:02.123456Z"];
    (void)snprintf(when, sizeof when, "%s", time_of_day ? time_of_day + 1 : "-");
    aw_text_make_printable(when);
    const aw_frame_line line = aw_frame_line_parse(message->fields, message->record.psdu_length);
    aw_frame_line_print(stdout, when, &line);
}

static void show(tail *self, const aw_message *message)
{
    const bool is_packet = strcmp(text_field(message, "type"), "packet") == 0;
    self->heard = true;
    if (is_packet)
        count_packet(self, message);
    if (self->settings.json)
        aw_print_record(&message->record);
    else if (is_packet)
        print_packet(message);
    else if (strcmp(text_field(message, "state"), "stopped") == 0)
        aw_log(AW_LOG_INFO, "the daemon has stopped; waiting for it to come back");
}

static bool wants_more(const tail *self)
{
    return !aw_interrupted() && !ferror(stdout) &&
           (self->settings.count == 0 || self->frames < (uint64_t)self->settings.count);
}

static void follow(tail *self, aw_subscriber *subscriber)
{
    double remark_at_s = aw_clock_now_s() + SILENCE_WORTH_A_WORD_S;
    int wait_ms = 0;
    while (wants_more(self)) {
        aw_message message;
        const aw_received received = aw_subscriber_receive(subscriber, wait_ms, &message);
        /* Lines are flushed whenever the queue runs dry, and not one by one. */
        wait_ms = received == AW_RECEIVED_NOTHING ? WAIT_MS : 0;
        if (received == AW_RECEIVED_RECORD)
            show(self, &message);
        else if (received == AW_RECEIVED_JUNK)
            aw_log_limited(&self->warnings, AW_LOG_WARNING,
                           "%s sent something that is not a record; is it ampwatchd?",
                           self->endpoint);
        else
            (void)fflush(stdout);
        if (!self->heard && aw_clock_now_s() > remark_at_s) {
            aw_log(AW_LOG_INFO, "nothing from %s yet; is ampwatchd publishing there?",
                   self->endpoint);
            remark_at_s = INFINITY;
        }
    }
}

int aw_tail_command(int argc, char **argv)
{
    tail self = {.endpoint = AW_DEFAULT_ENDPOINT};
    const aw_command_line line = {
        .name = "ampwatch tail",
        .operands = "[ENDPOINT]",
        .description = "Shows a line for each frame that a daemon publishes, until interrupted.\n"
                       "ENDPOINT is " AW_DEFAULT_ENDPOINT " unless given.",
        .max_operands = 1,
        .groups = &AW_OPTION_GROUP("Options", options, &self.settings),
        .group_count = 1,
    };
    const aw_arguments arguments = aw_command_line_parse(&line, argc, argv, &self.endpoint);
    if (!arguments.proceed)
        return arguments.exit_status;

    aw_error error;
    aw_subscriber *subscriber = aw_subscriber_open(self.endpoint, &error);
    if (!subscriber) {
        aw_log(AW_LOG_ERROR, "%s", error.text);
        return AW_EXIT_USAGE;
    }
    aw_catch_interrupts();
    follow(&self, subscriber);
    aw_subscriber_close(subscriber);
    const int status = aw_finish_output(AW_EXIT_DONE);
    aw_log(AW_LOG_INFO,
           "%" PRIu64 " frames: %" PRIu64 " decoded, %" PRIu64 " failed; %" PRIu64
           " more were missed",
           self.frames, self.decoded, self.frames - self.decoded, self.missed);
    return status;
}
