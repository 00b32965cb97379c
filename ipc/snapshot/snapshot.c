#include "ipc/snapshot/snapshot.h"

#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "ipc/record/packet_record.h"

enum { DATA, METADATA };
enum { DISK_BLOCK_BYTES = 4096 };

struct aw_snapshot_writer {
    char stem[PATH_MAX];
    aw_file_series_config config;
    aw_file_series *series; /* from the first snapshot on */
};

static void write_global(aw_json *json, const aw_frame_report *frame, const aw_origin *origin,
                         const char *reason)
{
    aw_json_open(json, "global", '{');
    aw_json_string(json, "core:version", "1.0.0");
    aw_json_string(json, "core:datatype",
                   __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__ ? "cf32_be" : "cf32_le");
    aw_json_number(json, "core:sample_rate", frame->capture.sample_rate_hz, 3);
    aw_json_string(json, "core:recorder", "ampwatch " AW_VERSION);
    aw_json_open(json, "core:extensions", '[');
    aw_json_open(json, NULL, '{');
    aw_json_string(json, "name", "ampwatch");
    aw_json_string(json, "version", "1.0.0");
    aw_json_bool(json, "optional", true);
    aw_json_close(json, '}');
    aw_json_close(json, ']');
    aw_json_string(json, "ampwatch:sensor", origin->sensor);
    aw_json_string(json, "ampwatch:run", origin->run);
    aw_json_count(json, "ampwatch:seq", origin->sequence);
    aw_json_string(json, "ampwatch:reason", reason);
    aw_json_number(json, "ampwatch:offset_hz", frame->offset_hz, 0);
    aw_json_number(json, "ampwatch:width_mhz", frame->width_mhz, 0);
    aw_json_close(json, '}');
}

static void write_capture(aw_json *json, const aw_frame_report *frame)
{
    const double lead_ns = 1e9 * (double)frame->capture.lead / frame->capture.sample_rate_hz;
    aw_json_open(json, "captures", '[');
    aw_json_open(json, NULL, '{');
    aw_json_count(json, "core:sample_start", 0);
    if (frame->sample >= frame->capture.lead)
        aw_json_count(json, "core:global_index", frame->sample - frame->capture.lead);
    if (!isnan(frame->frequency_hz))
        aw_json_number(json, "core:frequency", frame->frequency_hz - frame->offset_hz, 0);
    aw_json_time(json, "core:datetime", frame->time_ns - llround(lead_ns));
    aw_json_close(json, '}');
    aw_json_close(json, ']');
}

static void write_annotation(aw_json *json, const aw_frame_report *frame)
{
    char address[AW_ADDRESS_TEXT_BYTES];
    const char *transmitter = aw_packet_transmitter(frame->packet, address);
    aw_json_open(json, "annotations", '[');
    aw_json_open(json, NULL, '{');
    aw_json_count(json, "core:sample_start", frame->capture.lead);
    aw_json_count(json, "core:sample_count", frame->capture.count - frame->capture.lead);
    aw_json_string(json, "core:label", transmitter ? transmitter : "802.11");
    aw_json_close(json, '}');
    aw_json_close(json, ']');
}

size_t aw_frame_snapshot_size(const aw_frame_report *frame)
{
    return sizeof(aw_frame_snapshot) + frame->capture.count * sizeof(aw_cf);
}

void aw_frame_snapshot_take(aw_frame_snapshot *snapshot, const aw_frame_report *frame,
                            const aw_origin *origin, const char *reason)
{
    (void)snprintf(snapshot->tag, sizeof snapshot->tag, "%s-%" PRIu64, origin->run,
                   origin->sequence);
    aw_json json = {.text = snapshot->metadata, .capacity = sizeof snapshot->metadata};
    aw_json_open(&json, NULL, '{');
    write_global(&json, frame, origin, reason);
    write_capture(&json, frame);
    write_annotation(&json, frame);
    aw_json_close(&json, '}');
    snapshot->metadata_length = json.length;
    snapshot->sample_count = frame->capture.count;
    memcpy(snapshot->samples, frame->capture.samples, frame->capture.count * sizeof(aw_cf));
}

static bool fail(const char *stem, aw_error *error)
{
    return aw_fail(error,
                   "cannot write to %.300s: %s; make room there, or give --snapshot-dir another "
                   "place",
                   stem, strerror(errno));
}

static void place_writer(aw_snapshot_writer *writer, const char *folder, double limit_bytes)
{
    (void)snprintf(writer->stem, sizeof writer->stem, "%s/frame", folder);
    writer->config = (aw_file_series_config){
        writer->stem, {".sigmf-data", ".sigmf-meta"}, (uint64_t)limit_bytes, DISK_BLOCK_BYTES};
}

bool aw_snapshot_writer_find(const char *folder, aw_path_test *test, const void *context,
                             char path[PATH_MAX])
{
    aw_snapshot_writer unopened;
    place_writer(&unopened, folder, 0);
    return aw_file_series_find(&unopened.config, test, context, path);
}

aw_snapshot_writer *aw_snapshot_writer_open(const char *folder, double limit_bytes, aw_error *error)
{
    aw_snapshot_writer *writer =
        access(folder, R_OK | W_OK | X_OK) == 0 ? calloc(1, sizeof *writer) : NULL;
    if (!writer) {
        fail(folder, error);
        return NULL;
    }
    place_writer(writer, folder, limit_bytes);
    return writer;
}

void aw_snapshot_writer_close(aw_snapshot_writer *writer)
{
    if (writer)
        aw_file_series_close(writer->series);
    free(writer);
}

static bool save(const aw_snapshot_writer *writer, int suffix, const void *bytes, size_t length)
{
    char path[PATH_MAX];
    aw_file_series_charge(writer->series, length);
    FILE *file = aw_file_series_path(writer->series, suffix, path) ? fopen(path, "wxe") : NULL;
    if (!file)
        return false;
    const bool written = fwrite(bytes, 1, length, file) == length;
    return fclose(file) == 0 && written;
}

bool aw_snapshot_writer_add(aw_snapshot_writer *writer, const aw_frame_snapshot *snapshot,
                            aw_error *error)
{
    const size_t bytes = snapshot->sample_count * sizeof(aw_cf);
    if (bytes + 2 * DISK_BLOCK_BYTES > writer->config.limit_bytes)
        return aw_fail(error, "a snapshot of %zu bytes does not fit; raise --snapshot-limit",
                       bytes);
    if (!writer->series)
        writer->series = aw_file_series_open(&writer->config);
    if (!writer->series || !aw_file_series_add(writer->series, snapshot->tag))
        return fail(writer->stem, error);
    /* The metadata comes last, so whoever sees it finds the samples whole. */
    if (save(writer, DATA, snapshot->samples, bytes) &&
        save(writer, METADATA, snapshot->metadata, snapshot->metadata_length))
        return true;
    aw_file_series_withdraw(writer->series);
    return fail(writer->stem, error);
}
