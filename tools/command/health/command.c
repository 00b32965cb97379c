/* ampwatch health: ranks the transmitters in a daemon's state folder, or in a recording. */
#include <errno.h>
#include <limits.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "daemon/config/overwrite.h"
#include "daemon/health/report.h"
#include "daemon/health/vendors.h"
#include "daemon/history/store.h"
#include "daemon/options/command_line.h"
#include "daemon/pipeline/input.h"
#include "daemon/pipeline/summary.h"
#include "daemon/util/log.h"
#include "ipc/record/address.h"
#include "tools/command/commands.h"
#include "tools/command/health/listing.h"
#include "tools/command/terminal.h"

#define SERVICE_STATE_DIR "/var/lib/ampwatch"

typedef struct {
    aw_settings settings;
    const char *file;
    bool csv;
    const char *reset;
    aw_health *health;
    aw_recorder recorder;
} survey;

static const aw_option options[] = {
    {"state-dir", "DIR", "the daemon's (default: " SERVICE_STATE_DIR ")", AW_OPTION_TEXT,
     .offset = offsetof(survey, settings.state_dir)},
    {"csv", NULL, "print comma-separated values", AW_OPTION_FLAG, .offset = offsetof(survey, csv)},
    {"reset", "ADDRESS|all", "have the daemon learn baselines anew, as after a repair",
     AW_OPTION_TEXT, .offset = offsetof(survey, reset)},
};

static int fail(int status, const aw_error *error)
{
    aw_log(AW_LOG_ERROR, "%s", error->text);
    return status;
}

static bool observe(void *context, const aw_frame_report *frame)
{
    survey *self = context;
    aw_health_observe(self->health, frame);
    aw_alert alert;
    aw_record record;
    while (aw_report_next_alert(self->health, &self->recorder, &alert, &record)) {
        if (self->settings.json && !aw_print_record(&record))
            return false;
        if (!self->settings.json && alert.ending)
            aw_log(AW_LOG_INFO, "a %s alert came and went; --json gives every alert",
                   aw_cause_name(alert.cause));
    }
    return true;
}

static bool between_batches(void *context, aw_pipeline *pipeline)
{
    (void)context;
    if (aw_interrupted())
        aw_pipeline_stop(pipeline);
    return fflush(stdout) == 0;
}

static int read_recording(survey *self)
{
    aw_error error;
    aw_input input;
    if (!aw_input_open(&input, &self->settings.source, aw_settings_pipeline(&self->settings),
                       &error))
        return fail(AW_EXIT_USAGE, &error);
    const aw_source_info *source = aw_source_describe(input.source);
    self->health->simulated = source->simulated;
    aw_catch_interrupts();
    const bool ran = aw_pipeline_run(
        input.pipeline, &(aw_pipeline_listener){observe, between_batches, self}, &error);
    const aw_counters counters = aw_pipeline_counters(input.pipeline);
    if (ran)
        aw_log_summary(&counters, source->sample_rate_hz);
    aw_input_close(&input);
    return ran ? AW_EXIT_DONE : fail(AW_EXIT_FAILED, &error);
}

/* What the daemon was told about an address holds, unless this command was told otherwise. */
static void adopt_watchlist(aw_health *health, const aw_list *stored)
{
    const aw_transmitter_row *rows = stored->items;
    for (size_t i = 0; i < stored->count; i++) {
        const aw_standing given =
            aw_watchlist_standing(&health->watchlist, &rows[i].profile.address);
        aw_watchlist_entry entry = {rows[i].profile.address, AW_ADDRESS_BYTES, rows[i].ignored, ""};
        (void)snprintf(entry.name, sizeof entry.name, "%s", rows[i].name);
        if ((rows[i].watched || rows[i].ignored) && !given.name && !given.ignored)
            aw_watchlist_add(&health->watchlist, &entry);
    }
}

static bool read_state(aw_health *health, aw_store *store, aw_error *error)
{
    aw_checkpoint checkpoint = {.general = {.rise_db = health->settings.rise_db}};
    const bool loaded = aw_store_load(store, &checkpoint, error);
    health->settings.rise_db = checkpoint.general.rise_db;
    adopt_watchlist(health, &checkpoint.transmitters);
    aw_checkpoint_restore(&checkpoint, health);
    aw_health_review_watchlist(health); /* which withholds stored SSIDs, if asked to */
    aw_checkpoint_free(&checkpoint);
    return loaded;
}

static const char *state_folder(const survey *self)
{
    return self->settings.state_dir ? self->settings.state_dir : SERVICE_STATE_DIR;
}

static int visit_state(survey *self)
{
    const char *folder = state_folder(self);
    char path[PATH_MAX];
    aw_error error;
    aw_address address;
    (void)snprintf(path, sizeof path, "%s/" AW_STORE_NAME, folder);
    const bool all = self->reset && strcasecmp(self->reset, "all") == 0;
    if (self->reset && !all && !aw_address_parse(self->reset, &address)) {
        aw_fail(&error,
                "--reset cannot be '%.80s'; give an address, such as 02:00:00:00:00:01, or all",
                self->reset);
        return fail(AW_EXIT_USAGE, &error);
    }
    if (access(path, R_OK) != 0) {
        aw_fail(&error, "cannot read %.300s: %s; name a recording, or the --state-dir of a daemon",
                path, strerror(errno));
        return fail(AW_EXIT_USAGE, &error);
    }
    aw_store *store = aw_store_open(folder, self->reset ? AW_STORE_VISIT : AW_STORE_READ, &error);
    const bool done =
        store && (self->reset ? aw_store_ask_reset(store, all ? NULL : &address, &error)
                              : read_state(self->health, store, &error));
    aw_store_close(store);
    if (done && self->reset)
        aw_log(AW_LOG_INFO, "the daemon will reset %s within seconds, or when it next starts",
               self->reset);
    return done ? AW_EXIT_DONE : fail(AW_EXIT_FAILED, &error);
}

/* Of those that have more than one. */
static void print_chains(const aw_health *health, const aw_list *ranking)
{
    const aw_ranked *ranked = ranking->items;
    aw_health_report report;
    for (size_t i = 0, printed = 0; i < ranking->count; i++) {
        aw_report_transmitter(health, ranked[i].transmitter, false, &report);
        if (report.chain_count < 2)
            continue;
        if (printed++ == 0)
            aw_print_chains_heading();
        aw_print_chains(&report);
    }
}

static void print_alerts(const aw_health *health, const aw_list *ranking)
{
    const aw_ranked *ranked = ranking->items;
    if (health->receiver_alert.id || (ranking->count > 0 && ranked[0].verdict == AW_VERDICT_ALERT))
        puts("\nAlerts:");
    if (health->receiver_alert.id)
        aw_print_alert(&health->receiver_alert);
    for (size_t i = 0; i < ranking->count; i++)
        for (int place = 0; place < AW_TRANSMITTER_ALERTS; place++)
            if (ranked[i].transmitter->alerts[place].id)
                aw_print_alert(&ranked[i].transmitter->alerts[place]);
}

static void print_transmitter(survey *self, const aw_transmitter *transmitter)
{
    aw_health_report report;
    aw_report_transmitter(self->health, transmitter, true, &report);
    if (self->settings.json) {
        const aw_record record = aw_health_record(&self->recorder, &report);
        aw_print_record(&record);
    } else if (self->csv) {
        aw_print_csv_row(&report);
    } else {
        aw_print_table_row(&report);
    }
}

static void print_ranking(survey *self)
{
    const aw_health *health = self->health;
    const bool table = !self->settings.json && !self->csv;
    aw_list ranking = aw_report_ranking(health);
    if (self->csv)
        aw_print_csv_heading();
    else if (table && ranking.count > 0)
        aw_print_table_heading();
    for (size_t i = 0; i < ranking.count; i++)
        print_transmitter(self, ((const aw_ranked *)ranking.items)[i].transmitter);
    if (ranking.count == 0)
        aw_log(
            AW_LOG_INFO,
            "no transmitter has been measured; that takes a frame with an address and a valid FCS");
    if (aw_health_count_waiting(health) > 0)
        aw_log(AW_LOG_WARNING, "%s", aw_report_full_table(health).text);
    if (table) {
        print_chains(health, &ranking);
        print_alerts(health, &ranking);
    } else if (self->settings.json && !self->file && health->receiver_alert.id) {
        const aw_record record =
            aw_alert_record(&self->recorder, &health->receiver_alert, NULL, 0, false);
        aw_print_record(&record);
    }
    aw_list_free(&ranking);
}

static bool check(survey *self, aw_error *error)
{
    struct stat found;
    if (self->file && !self->settings.state_dir && stat(self->file, &found) == 0 &&
        S_ISDIR(found.st_mode)) {
        self->settings.state_dir = self->file;
        self->file = NULL;
    }
    self->settings.source.spec = self->file;
    const aw_input_paths inputs = self->file ? (aw_input_paths){.source = &self->settings.source}
                                             : (aw_input_paths){.state_dir = state_folder(self)};
    if (!aw_overwrite_check(&inputs, &(aw_output_paths){0}, error))
        return false;
    if (self->file && (self->settings.state_dir || self->reset))
        return aw_fail(
            error, "a recording has no state folder; leave out FILE, or --state-dir and --reset");
    if (self->csv && self->settings.json)
        return aw_fail(error, "cannot print both JSON and CSV; leave out --json or --csv");
    return aw_sensor_check(self->settings.sensor, error) &&
           aw_watchlist_check(&self->settings.health, error);
}

static int run(survey *self)
{
    aw_error error = {"out of memory"};
    if (!check(self, &error))
        return fail(AW_EXIT_USAGE, &error);
    self->health = aw_health_create();
    if (!self->health)
        return fail(AW_EXIT_FAILED, &error);
    aw_health_configure(self->health, &self->settings.health);
    self->health->vendors = aw_vendors_load(AW_VENDOR_FILE);
    aw_recorder_start(&self->recorder, self->settings.sensor);
    const int status = self->file ? read_recording(self) : visit_state(self);
    if (status == AW_EXIT_DONE && !self->reset)
        print_ranking(self);
    aw_health_destroy(self->health);
    return aw_finish_output(status);
}

int aw_health_command(int argc, char **argv)
{
    survey self = {.settings = aw_settings_default()};
    const aw_option_group groups[] = {
        AW_OPTION_GROUP("Report", options, &self),
        aw_settings_group(&self.settings, AW_SETTINGS_RECORDS),
        aw_settings_group(&self.settings, AW_SETTINGS_HEALTH),
        aw_settings_group(&self.settings, AW_SETTINGS_CAPTURE),
        aw_settings_group(&self.settings, AW_SETTINGS_RECEIVER),
    };
    const aw_command_line line = {
        .name = "ampwatch health",
        .operands = "[FILE]",
        .description =
            "Ranks transmitters by the health of their amplifiers, worst first: those in a\n"
            "recording, or else those that a daemon has heard, whether it is running or not.",
        .max_operands = 1,
        .groups = groups,
        .group_count = AW_COUNT(groups),
    };
    const aw_arguments arguments = aw_command_line_parse(&line, argc, argv, &self.file);
    self.settings.health.headers_only = self.settings.content.headers_only;
    return arguments.proceed ? run(&self) : arguments.exit_status;
}
