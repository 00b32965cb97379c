#include "daemon/web/metrics.h"

#include <stdio.h>
#include <stdlib.h>

#include "daemon/health/report.h"
#include "ipc/record/address.h"
#include "radio/text.h"

typedef struct {
    FILE *out;
    const char *name; /* of the family being written */
} page;

typedef struct {
    const char *name;
    const char *value; /* NULL is written as empty, which Prometheus takes for absent */
} label;

#define LABELS(...) ((const label[]){__VA_ARGS__, {0}})

/* All that the metrics say of one transmitter. */
typedef struct {
    char address[AW_ADDRESS_TEXT_BYTES], radio[AW_ADDRESS_TEXT_BYTES];
    size_t chain_count;
    aw_chain_report chains[AW_CHAIN_PLACES];
    const char *name, *ssid, *vendor;
    const aw_alert *alerts;
    double frames, last_heard_s, learning, masked, snr_db, cfo_hz;
    double distortion_db, baseline_db, change_db, margin_db, backoff_db, droop_db;
} subject;

#define FIGURE(member) offsetof(subject, member)

static const struct {
    const char *name;
    const char *help;
    size_t offset;
} figures[] = {
    {"transmitter_frames_total", "Frames measured.", FIGURE(frames)},
    {"transmitter_last_heard_timestamp_seconds", "When it was last heard.", FIGURE(last_heard_s)},
    {"transmitter_learning", "Whether its baseline is still being learned.", FIGURE(learning)},
    {"transmitter_masked", "Whether the receiver's own distortion hides it.", FIGURE(masked)},
    {"transmitter_snr_db", "Signal over noise.", FIGURE(snr_db)},
    {"transmitter_carrier_offset_hertz", "From the nominal centre.", FIGURE(cfo_hz)},
    {"transmitter_distortion_db", "In-band distortion over signal.", FIGURE(distortion_db)},
    {"transmitter_baseline_db", "The distortion that was learned.", FIGURE(baseline_db)},
    {"transmitter_change_db", "Distortion over its baseline.", FIGURE(change_db)},
    {"transmitter_evm_margin_db", "The EVM limit over the distortion.", FIGURE(margin_db)},
    {"transmitter_backoff_db", "Equivalent output back-off.", FIGURE(backoff_db)},
    {"transmitter_droop_db", "Gain lost over a frame.", FIGURE(droop_db)},
};

static void begin(page *self, const char *name, const char *help)
{
    self->name = name;
    (void)fprintf(self->out, "# HELP ampwatch_%s %s\n# TYPE ampwatch_%s %s\n", name, help, name,
                  aw_text_has_suffix(name, "_total") ? "counter" : "gauge");
}

static void write_label(FILE *out, const label *pair)
{
    (void)fprintf(out, "%s=\"", pair->name);
    for (const char *letter = pair->value; letter && *letter; letter++) {
        if (strchr("\\\"\n", *letter))
            (void)fputc('\\', out);
        (void)fputc(*letter == '\n' ? 'n' : *letter, out);
    }
    (void)fputc('"', out);
}

/* What cannot be measured is left out. */
static void sample(const page *self, const label *labels, double value)
{
    if (!isfinite(value))
        return;
    (void)fprintf(self->out, "ampwatch_%s", self->name);
    for (const label *pair = labels; pair && pair->name; pair++) {
        (void)fputc(pair == labels ? '{' : ',', self->out);
        write_label(self->out, pair);
    }
    (void)fprintf(self->out, "%s %.16g\n", labels ? "}" : "", rint(value * 1e3) / 1e3);
}

static void single(page *self, const char *name, const char *help, double value)
{
    begin(self, name, help);
    sample(self, NULL, value);
}

static void count(const page *self, const char *key, const char *value, uint64_t total)
{
    sample(self, LABELS({key, value}), (double)total);
}

static void write_counters(page *self, const aw_status *status)
{
    const aw_counters *counters = &status->counters;
    begin(self, "samples_total", "Samples, by what became of them.");
    count(self, "outcome", "processed", counters->samples.processed);
    count(self, "outcome", "shed", counters->samples.shed);
    count(self, "outcome", "lost", counters->samples.lost);
    begin(self, "frames_total", "Frames, by what became of them.");
    count(self, "outcome", "decoded", counters->frames.decoded);
    count(self, "outcome", "failed", counters->frames.failed);
    count(self, "outcome", "unsupported", aw_counters_unsupported(counters));
    count(self, "outcome", "shed", counters->frames.shed);
    single(self, "frames_rescued_total", "Frames that only compensation decoded.",
           (double)counters->frames.rescued);
    single(self, "frames_clipped_total", "Frames that the receiver clipped.",
           (double)counters->frames.clipped);
    single(self, "rescues_shed_total", "Compensations that there was no time for.",
           (double)counters->frames.rescues_shed);
    begin(self, "radio_events_total", "Breaks in the stream of samples.");
    count(self, "kind", "overflow", counters->events.overflows);
    count(self, "kind", "gap", counters->events.gaps);
    count(self, "kind", "outage", counters->events.outages);
    count(self, "kind", "clock_step", counters->events.clock_steps);
    begin(self, "output_drops_total", "Items dropped, and times that a subscriber fell behind.");
    count(self, "output", "stdout", status->drops.stdout_records);
    count(self, "output", "subscriber", status->drops.subscriber_overruns);
    count(self, "output", "pdu", status->drops.pdu_overruns);
    count(self, "output", "pcap", status->drops.pcap_packets);
    count(self, "output", "snapshot", status->drops.snapshots);
    begin(self, "cpu_seconds_total", "Thread time in each stage.");
    for (aw_stage stage = 0; stage < AW_STAGE_COUNT; stage++)
        sample(self, LABELS({"stage", aw_stage_name(stage)}), counters->cpu_s[stage]);
}

static void write_receiver(page *self, const aw_site *site)
{
    const aw_status *status = site->status;
    const aw_health *health = site->health;
    begin(self, "info", "The daemon's release and sensor name.");
    sample(self, LABELS({"version", AW_VERSION}, {"sensor", site->recorder->sensor}), 1);
    single(self, "receiving", "Whether samples are arriving.", aw_site_is_receiving(site));
    single(self, "simulated", "Whether the air is simulated.", status->input.simulated);
    single(self, "uptime_seconds", "Since the start.", status->uptime_s);
    single(self, "frequency_hertz", "The channel's centre.", status->input.frequency_hz);
    single(self, "noise_floor_dbfs", "The channel's quietest moments.", status->levels.noise_dbfs);
    single(self, "receiver_alert", "Whether the receiver is blamed for distortion.",
           health->receiver_alert.id != 0);
    const aw_own_distortion own = aw_calibration_worst(&health->calibration, health->serial);
    single(self, "receiver_k3", "The receiver's own |k3|, at the strongest level that it hears.",
           own.estimate.frames > 0 ? cabs(own.estimate.k3) : NAN);
    single(self, "receiver_image_db", "What its IQ imbalance adds, over the signal.",
           aw_to_db(aw_calibration_image(&health->calibration)));
    single(self, "history_failing", "Whether the database cannot be used.",
           aw_history_problem(site->history) != NULL);
    begin(self, "transmitters", "Addresses being tracked.");
    count(self, "standing", "established", health->registry.established_count);
    count(self, "standing", "newcomer", health->registry.newcomer_count);
    single(self, "transmitters_limit", "How many can be established.",
           health->settings.max_transmitters);
    single(self, "transmitters_waiting", "Newcomers for which there is no room.",
           (double)aw_health_count_waiting(health));
    single(self, "transmitters_forgotten_total", "Addresses that made room for others.",
           (double)health->evictions);
    begin(self, "alerts_total", "Alerts raised.");
    for (aw_cause cause = 0; cause < AW_CAUSE_COUNT; cause++)
        count(self, "cause", aw_cause_name(cause), health->alerts_raised[cause]);
}

static subject subject_of(const aw_health *health, const aw_transmitter *transmitter)
{
    aw_health_report report;
    aw_report_transmitter(health, transmitter, false, &report);
    const aw_baseline_report *first = aw_health_headline(&report);
    subject made = {
        .name = report.name,
        .ssid = report.ssid,
        .vendor = report.vendor,
        .alerts = report.alerts,
        .frames = (double)report.frames,
        .last_heard_s = 1e-9 * (double)report.last_heard_ns,
        .learning = report.verdict == AW_VERDICT_LEARNING,
        .masked = report.verdict == AW_VERDICT_MASKED,
        .snr_db = report.snr_db,
        .cfo_hz = report.cfo_hz,
        .distortion_db = first->now.distortion_db,
        .baseline_db = first->baseline_db,
        .change_db = first->change_db,
        .margin_db = first->evm_margin_db,
        .backoff_db = first->backoff_db,
        .droop_db = report.droop_db,
        .chain_count = report.chain_count,
    };
    aw_address_format(&report.transmitter, made.address);
    aw_address_format(&report.radio, made.radio);
    memcpy(made.chains, report.chains, sizeof made.chains);
    return made;
}

static void write_transmitters(page *self, const subject *subjects, size_t total)
{
    begin(self, "transmitter_info", "What a transmitter is called.");
    for (size_t i = 0; i < total; i++)
        sample(self,
               LABELS({"transmitter", subjects[i].address}, {"name", subjects[i].name},
                      {"ssid", subjects[i].ssid}, {"vendor", subjects[i].vendor},
                      {"radio", subjects[i].radio}),
               1);
    begin(self, "transmitter_alert", "Whether an alert with this cause stands.");
    for (size_t i = 0; i < total; i++) {
        for (aw_cause cause = 0; cause < AW_CAUSE_COUNT; cause++) {
            if (cause == AW_CAUSE_RECEIVER)
                continue;
            const aw_alert *alert = &subjects[i].alerts[aw_alert_place(cause)];
            sample(self,
                   LABELS({"transmitter", subjects[i].address}, {"cause", aw_cause_name(cause)}),
                   alert->id && alert->cause == cause);
        }
    }
    for (size_t figure = 0; figure < AW_COUNT(figures); figure++) {
        begin(self, figures[figure].name, figures[figure].help);
        for (size_t i = 0; i < total; i++)
            sample(self, LABELS({"transmitter", subjects[i].address}),
                   *(const double *)((const char *)&subjects[i] + figures[figure].offset));
    }
}

static void write_chains(page *self, const subject *subjects, size_t total)
{
    static const struct {
        const char *name;
        const char *help;
        size_t offset;
    } families[] = {
        {"chain_share_db", "Its share of the received power.", offsetof(aw_chain_report, share_db)},
        {"chain_distortion_db", "Its distortion over signal.",
         offsetof(aw_chain_report, now.distortion_db)},
        {"chain_change_db", "Its distortion over its baseline.",
         offsetof(aw_chain_report, change_db)},
    };
    for (size_t family = 0; family < AW_COUNT(families); family++) {
        begin(self, families[family].name, families[family].help);
        for (const subject *one = subjects; one && one < subjects + total; one++) {
            for (const aw_chain_report *chain = one->chains; chain < one->chains + one->chain_count;
                 chain++) {
                char shift[16];
                (void)snprintf(shift, sizeof shift, "%d", chain->shift_ns);
                sample(self, LABELS({"transmitter", one->address}, {"shift_ns", shift}),
                       *(const double *)((const char *)chain + families[family].offset));
            }
        }
    }
}

/* Only established transmitters have series, so passing addresses make none. */
aw_reply aw_metrics(const aw_site *site)
{
    aw_reply reply = {.status = 200, .type = "text/plain; version=0.0.4; charset=utf-8"};
    page self = {.out = open_memstream(&reply.body, &reply.length)};
    if (!self.out)
        return reply;
    aw_list subjects = {0};
    for (const aw_transmitter *transmitter = TAILQ_FIRST(&site->health->registry.established);
         transmitter; transmitter = TAILQ_NEXT(transmitter, in_rank)) {
        const subject next = subject_of(site->health, transmitter);
        if (!transmitter->ignored)
            aw_list_add(&subjects, &next, sizeof next, SIZE_MAX);
    }
    write_receiver(&self, site);
    write_counters(&self, site->status);
    write_transmitters(&self, subjects.items, subjects.count);
    write_chains(&self, subjects.items, subjects.count);
    aw_list_free(&subjects);
    (void)fclose(self.out);
    return reply;
}
