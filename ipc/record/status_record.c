#include "ipc/record/status_record.h"

static void write_input(aw_json *json, const aw_status *status)
{
    aw_json_open(json, "input", '{');
    aw_json_bool(json, "live", status->input.live);
    aw_json_bool(json, "simulated", status->input.simulated);
    aw_json_number(json, "sample_rate_hz", status->input.sample_rate_hz, 3);
    aw_json_number(json, "frequency_hz", status->input.frequency_hz, 0);
    aw_json_number(json, "channel_width_mhz", status->input.channel_width_mhz, 0);
    aw_json_number(json, "gain_db", status->input.gain_db, 2);
    aw_json_close(json, '}');
}

static void write_samples(aw_json *json, const aw_counters *counters)
{
    aw_json_open(json, "samples", '{');
    aw_json_count(json, "received", counters->samples.received);
    aw_json_count(json, "processed", counters->samples.processed);
    aw_json_count(json, "shed", counters->samples.shed);
    aw_json_count(json, "queued", counters->samples.queued);
    aw_json_count(json, "invalid", counters->samples.invalid);
    aw_json_count(json, "lost", counters->samples.lost);
    aw_json_close(json, '}');
}

static void write_frames(aw_json *json, const aw_counters *counters)
{
    aw_json_open(json, "frames", '{');
    aw_json_count(json, "detected", counters->frames.detected);
    aw_json_count(json, "decoded", counters->frames.decoded);
    aw_json_count(json, "failed", counters->frames.failed);
    aw_json_count(json, "unsupported", aw_counters_unsupported(counters));
    aw_json_count(json, "shed", counters->frames.shed);
    aw_json_count(json, "queued", counters->frames.queued);
    aw_json_count(json, "rescued", counters->frames.rescued);
    aw_json_count(json, "rescues_shed", counters->frames.rescues_shed);
    aw_json_count(json, "clipped", counters->frames.clipped);
    aw_json_close(json, '}');

    aw_json_open(json, "unsupported", '{');
    for (aw_support support = AW_SUPPORTED + 1; support < AW_SUPPORT_COUNT; support++)
        aw_json_count(json, aw_support_key(support), counters->frames.unsupported[support]);
    aw_json_close(json, '}');
}

static void write_events(aw_json *json, const aw_counters *counters)
{
    aw_json_open(json, "events", '{');
    aw_json_count(json, "overflows", counters->events.overflows);
    aw_json_count(json, "gaps", counters->events.gaps);
    aw_json_count(json, "outages", counters->events.outages);
    aw_json_count(json, "clock_steps", counters->events.clock_steps);
    aw_json_close(json, '}');
}

static void write_signal(aw_json *json, const aw_status *status)
{
    aw_json_open(json, "signal", '{');
    aw_json_number(json, "noise_floor_dbfs", status->levels.noise_dbfs, 2);
    aw_json_number(json, "peak_dbfs", status->levels.peak_dbfs, 2);
    aw_json_number(json, "clipped", status->levels.clipped, 6);
    aw_json_string(json, "gain_advice", status->gain_advice);
    aw_json_close(json, '}');
}

static void write_load(aw_json *json, const aw_status *status)
{
    aw_json_open(json, "load", '{');
    for (aw_stage stage = 0; stage < AW_STAGE_COUNT; stage++)
        aw_json_number(json, aw_stage_name(stage), status->load[stage], 3);
    aw_json_number(json, "total", status->total_load, 3);
    aw_json_close(json, '}');
}

static void write_drops(aw_json *json, const aw_drops *drops)
{
    aw_json_open(json, "dropped", '{');
    aw_json_count(json, "stdout_records", drops->stdout_records);
    aw_json_count(json, "subscriber_overruns", drops->subscriber_overruns);
    aw_json_count(json, "pdu_overruns", drops->pdu_overruns);
    aw_json_count(json, "pcap_packets", drops->pcap_packets);
    aw_json_count(json, "snapshots", drops->snapshots);
    aw_json_close(json, '}');
}

void aw_status_write(aw_json *json, const aw_status *status)
{
    aw_json_string(json, "state", status->state);
    aw_json_number(json, "uptime_s", status->uptime_s, 3);
    write_input(json, status);
    write_samples(json, &status->counters);
    write_frames(json, &status->counters);
    write_events(json, &status->counters);
    write_signal(json, status);
    write_load(json, status);
    write_drops(json, &status->drops);
}

aw_record aw_status_record(aw_recorder *recorder, const aw_status *status, int64_t time_ns)
{
    aw_json json = aw_recorder_begin(recorder, AW_RECORD_STATUS, NULL, time_ns);
    aw_status_write(&json, status);
    return aw_recorder_end(recorder, &json);
}
