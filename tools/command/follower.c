#include "tools/command/follower.h"

#include <inttypes.h>
#include <jansson.h>
#include <string.h>

#include "daemon/config/overwrite.h"
#include "daemon/options/command_line.h"
#include "daemon/util/log.h"
#include "ipc/record/frame_line.h"
#include "ipc/record/packet_parse.h"
#include "ipc/zmq/subscriber.h"
#include "radio/clock.h"
#include "radio/text.h"
#include "tools/command/terminal.h"

enum { WAIT_MS = 200, SILENCE_WORTH_A_WORD_S = 3, REMEMBERED_RUNS = 1024 };

typedef struct {
    char id[40];
    uint64_t next_sequence;
} run;

typedef struct {
    aw_following settings;
    const char *publisher; /* what to call it, or them */
    aw_pcap *pcap;
    bool failed;
    aw_error error;

    bool heard;
    bool gaps_are_losses;
    char first_sensor[AW_MAX_SENSOR_BYTES + 1];
    bool names_sensors;
    run runs[REMEMBERED_RUNS]; /* the oldest makes way */
    size_t runs_seen;
    uint64_t frames, decoded, missed;
    aw_log_limit warnings;
} follower;

static void warn(follower *self, const char *about, const char *what)
{
    if (!self->settings.quiet)
        aw_log_limited(&self->warnings, AW_LOG_WARNING, "%s %s", about, what);
}

static run *find_run(follower *self, const char *id, uint64_t sequence)
{
    for (size_t i = 0; i < self->runs_seen && i < REMEMBERED_RUNS; i++)
        if (strncmp(self->runs[i].id, id, sizeof self->runs[i].id - 1) == 0)
            return &self->runs[i];
    run *fresh = &self->runs[self->runs_seen++ % REMEMBERED_RUNS];
    (void)snprintf(fresh->id, sizeof fresh->id, "%s", id);
    fresh->next_sequence = sequence;
    return fresh;
}

static void count_packet(follower *self, const json_t *record)
{
    const uint64_t sequence = (uint64_t)json_integer_value(json_object_get(record, "seq"));
    run *source = find_run(self, aw_text_field(record, "run"), sequence);
    if (self->gaps_are_losses && sequence > source->next_sequence) {
        char missed[48];
        (void)snprintf(missed, sizeof missed, "missed %" PRIu64 " frames;",
                       sequence - source->next_sequence);
        warn(self, missed, "the output or the link is too slow");
        self->missed += sequence - source->next_sequence;
    }
    source->next_sequence = sequence + 1;
    self->frames++;
    self->decoded += *aw_text_field(record, "decoded_by") != '\0';
}

static void print_alert(const char *when, const json_t *record)
{
    const char *transmitter = aw_text_field(record, "transmitter");
    char text[512];
    (void)snprintf(text, sizeof text, "alert %s for %s: %s", aw_text_field(record, "state"),
                   *transmitter ? transmitter : "the receiver", aw_text_field(record, "message"));
    aw_text_make_printable(text);
    printf("%s %s\n", when, text);
}

static void print_line(const follower *self, const aw_message *message, bool is_packet)
{
    const char *time_of_day = strchr(aw_text_field(message->fields, "time"), 'T');
    char when[AW_MAX_SENSOR_BYTES + 32];
    (void)snprintf(when, sizeof when, self->names_sensors ? "%.16s %-10s" : "%.16s%.0s",
                   time_of_day ? time_of_day + 1 : "-", aw_text_field(message->fields, "sensor"));
    aw_text_make_printable(when);
    if (!is_packet) {
        print_alert(when, message->fields);
        return;
    }
    const aw_frame_line line = aw_frame_line_parse(message->fields, message->record.psdu_length);
    aw_frame_line_print(stdout, when, &line);
}

static void capture(follower *self, const aw_message *message)
{
    aw_parsed_packet parsed;
    if (aw_packet_parse(message, &parsed))
        self->failed =
            !aw_pcap_write_frame(self->pcap, &parsed.frame, &parsed.origin, &self->error);
    else
        warn(self, self->publisher, "sent a packet that no capture can hold; update ampwatch");
}

static void show(follower *self, const aw_message *message)
{
    const char *sensor = aw_text_field(message->fields, "sensor");
    if (!self->heard)
        (void)snprintf(self->first_sensor, sizeof self->first_sensor, "%s", sensor);
    self->heard = true;
    self->names_sensors |= strcmp(sensor, self->first_sensor) != 0;

    const char *type = aw_text_field(message->fields, "type");
    const bool is_packet = strcmp(type, "packet") == 0, is_alert = strcmp(type, "alert") == 0;
    if (is_packet)
        count_packet(self, message->fields);
    if (is_packet && self->pcap)
        capture(self, message);
    if (self->settings.quiet)
        return;
    if (self->settings.json)
        aw_print_record(&message->record);
    else if ((is_packet || is_alert) && !aw_pcap_is_stdout(&self->settings.pcap))
        print_line(self, message, is_packet);
    else if (strcmp(aw_text_field(message->fields, "state"), "stopped") == 0)
        aw_log(AW_LOG_INFO, "the daemon on %s has stopped; waiting for it to come back", sensor);
}

static bool wants_more(const follower *self)
{
    return !aw_interrupted() && !ferror(stdout) && !self->failed &&
           (self->settings.count == 0 || self->frames < (uint64_t)self->settings.count);
}

static void follow(follower *self, aw_subscriber *subscriber)
{
    double remark_at_s = aw_clock_now_s() + SILENCE_WORTH_A_WORD_S;
    int wait_ms = 0;
    while (wants_more(self)) {
        aw_message message;
        const aw_received received = aw_subscriber_receive(subscriber, wait_ms, &message);
        /* Output is flushed whenever the queue runs dry, and not line by line. */
        wait_ms = received == AW_RECEIVED_NOTHING ? WAIT_MS : 0;
        if (received == AW_RECEIVED_RECORD) {
            show(self, &message);
        } else if (received == AW_RECEIVED_JUNK) {
            warn(self, self->publisher, "sent something that is not a record; is it ampwatchd?");
        } else {
            (void)fflush(stdout);
            self->failed = !aw_pcap_flush(self->pcap, &self->error);
        }
        if (!self->heard && !self->settings.quiet && aw_clock_now_s() > remark_at_s) {
            aw_log(AW_LOG_INFO, "nothing from %s yet; is ampwatchd publishing there%s?",
                   self->publisher,
                   aw_upstreams_use_curve(&self->settings.upstreams) ? ", and is our key allowed"
                                                                     : ", without CURVE");
            remark_at_s = INFINITY;
        }
    }
}

static bool open_capture(follower *self)
{
    const aw_following *settings = &self->settings;
    return aw_open_capture(&self->pcap, &settings->pcap, settings->json, &self->error) &&
           (!settings->filter || aw_pcap_set_filter(self->pcap, settings->filter, &self->error));
}

static int conclude(follower *self)
{
    int status = aw_finish_output(AW_EXIT_DONE);
    if (!aw_pcap_close(self->pcap, &self->error) || self->failed) {
        aw_log(AW_LOG_ERROR, "%s", self->error.text);
        status = AW_EXIT_FAILED;
    }
    if (!self->settings.quiet)
        aw_log(AW_LOG_INFO,
               "%" PRIu64 " frames: %" PRIu64 " decoded, %" PRIu64 " failed; %" PRIu64
               " more were missed",
               self->frames, self->decoded, self->frames - self->decoded, self->missed);
    return status;
}

int aw_follow(const aw_following *settings)
{
    follower self = {.settings = *settings};
    aw_upstreams *upstreams = &self.settings.upstreams;
    if (upstreams->count == 0)
        upstreams->publishers[upstreams->count++] = AW_DEFAULT_ENDPOINT;
    self.names_sensors = upstreams->count > 1;
    self.publisher = upstreams->count > 1 ? "any of the endpoints" : upstreams->publishers[0];
    const char *topics = settings->topics ? settings->topics : "";
    self.gaps_are_losses = !strstr(topics, "packet/");

    const bool harmless =
        aw_overwrite_check(&(aw_input_paths){.upstreams = upstreams},
                           &(aw_output_paths){.pcap = &settings->pcap}, &self.error);
    aw_subscriber *subscriber =
        harmless ? aw_subscriber_open(upstreams, topics, &self.error) : NULL;
    if (!subscriber || !open_capture(&self)) {
        aw_log(AW_LOG_ERROR, "%s", self.error.text);
        aw_pcap_close(self.pcap, &self.error);
        aw_subscriber_close(subscriber);
        return AW_EXIT_USAGE;
    }
    aw_catch_interrupts();
    follow(&self, subscriber);
    aw_subscriber_close(subscriber);
    return conclude(&self);
}
