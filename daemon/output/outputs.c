#include "daemon/output/outputs.h"

#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "daemon/util/log.h"
#include "ipc/disk/lock.h"
#include "ipc/snapshot/snapshot.h"

/* A queue holds about a second of a busy channel's frames, or the longest frame at 160 MS/s. */
enum { PCAP_QUEUE_BYTES = 8 << 20, SNAPSHOT_QUEUE_BYTES = 16 << 20 };

static bool same_text(const char *a, const char *b)
{
    return a && b && strcmp(a, b) == 0;
}

static bool take_publisher(aw_outputs *outputs, const aw_settings *settings, const aw_outputs *held,
                           const char *held_endpoint, aw_error *error)
{
    const char *endpoint = aw_settings_endpoint(settings);
    if (!endpoint)
        return true;
    if (held->publisher && strcmp(endpoint, held_endpoint) == 0)
        outputs->publisher = held->publisher;
    else
        outputs->publisher = aw_publisher_open(
            &(aw_publisher_config){endpoint, "--publish", &outputs->access, 0}, error);
    if (outputs->publisher || settings->publish || (settings->wait_subscriber && !settings->pdu))
        return outputs->publisher != NULL;
    aw_log(AW_LOG_WARNING, "going on without publishing: %s", error->text); /* only a default */
    return true;
}

static bool take_pdus(aw_outputs *outputs, const char *endpoint, const aw_outputs *held,
                      const char *held_endpoint, aw_error *error)
{
    if (!endpoint)
        return true;
    outputs->pdus =
        held->pdus && same_text(endpoint, held_endpoint)
            ? held->pdus
            : aw_publisher_open(&(aw_publisher_config){endpoint, "--pdu", NULL, 0}, error);
    return outputs->pdus != NULL;
}

static bool write_packet(void *pcap, const void *packet, size_t size, aw_error *error)
{
    (void)size;
    return aw_pcap_write(pcap, packet, error);
}

static bool flush_pcap(void *pcap, aw_error *error)
{
    return aw_pcap_flush(pcap, error);
}

static void close_pcap(void *pcap)
{
    aw_pcap_close(pcap, &(aw_error){0}); /* it has been flushed */
}

static bool take_pcap(aw_outputs *outputs, aw_pcap_config config, const aw_outputs *held,
                      aw_pcap_config held_config, aw_error *error)
{
    if (!config.path)
        return true;
    const bool same_place = held->pcap && same_text(config.path, held_config.path);
    outputs->pcap_lock =
        same_place ? held->pcap_lock : aw_lock(config.path, ".lock", "--pcap", error);
    outputs->has_pcap_lock = outputs->pcap_lock >= 0;
    if (same_place &&
        aw_option_groups_equal(aw_pcap_options(&config), aw_pcap_options(&held_config))) {
        outputs->pcap = held->pcap;
        return true;
    }
    config.keeps_old = true;
    aw_pcap *pcap = outputs->has_pcap_lock ? aw_pcap_open(&config, error) : NULL;
    if (pcap)
        outputs->pcap = aw_background_writer_open(
            "pcap", (aw_sink){write_packet, flush_pcap, close_pcap, pcap}, PCAP_QUEUE_BYTES, error);
    return outputs->pcap != NULL;
}

static bool write_snapshot(void *writer, const void *snapshot, size_t size, aw_error *error)
{
    (void)size;
    return aw_snapshot_writer_add(writer, snapshot, error);
}

static void close_snapshots(void *writer)
{
    aw_snapshot_writer_close(writer);
}

static bool take_snapshots(aw_outputs *outputs, const aw_settings *settings, const aw_outputs *held,
                           const aw_settings *held_settings, aw_error *error)
{
    const char *folder = settings->snapshot_dir;
    if (!folder)
        return true;
    mkdir(folder, 0750); /* if that fails, locking says why */
    const bool same_place = held->snapshots && same_text(folder, held_settings->snapshot_dir);
    outputs->snapshot_lock = same_place
                                 ? held->snapshot_lock
                                 : aw_lock(folder, "/snapshots.lock", "--snapshot-dir", error);
    outputs->has_snapshot_lock = outputs->snapshot_lock >= 0;
    if (same_place && settings->snapshot_limit_bytes == held_settings->snapshot_limit_bytes) {
        outputs->snapshots = held->snapshots;
        return true;
    }
    aw_snapshot_writer *writer =
        outputs->has_snapshot_lock
            ? aw_snapshot_writer_open(folder, settings->snapshot_limit_bytes, error)
            : NULL;
    if (writer)
        outputs->snapshots = aw_background_writer_open(
            "snapshots", (aw_sink){write_snapshot, NULL, close_snapshots, writer},
            SNAPSHOT_QUEUE_BYTES, error);
    return outputs->snapshots != NULL;
}

bool aw_outputs_take_sockets(aw_outputs *outputs, const aw_settings *settings,
                             const aw_outputs *held, const aw_settings *held_settings,
                             aw_error *error)
{
    return aw_access_load(&outputs->access, settings->curve_key, settings->curve_allow, error) &&
           take_publisher(outputs, settings, held, aw_settings_endpoint(held_settings), error) &&
           take_pdus(outputs, settings->pdu, held, held_settings->pdu, error);
}

bool aw_outputs_take_files(aw_outputs *outputs, const aw_settings *settings, const aw_outputs *held,
                           const aw_settings *held_settings, aw_error *error)
{
    return take_snapshots(outputs, settings, held, held_settings, error) &&
           take_pcap(outputs, settings->pcap, held, held_settings->pcap, error);
}

bool aw_outputs_exist(const aw_outputs *outputs)
{
    return outputs->publisher || outputs->pdus || outputs->pcap || outputs->snapshots;
}

static void release_writer(aw_background_writer *writer, const aw_background_writer *kept)
{
    if (!writer || writer == kept)
        return;
    if (!aw_background_writer_drain(writer, AW_BRIEF_WAIT_S))
        aw_log(AW_LOG_WARNING, "the disk has stalled; the last frames may be missing from it");
    aw_background_writer_close(writer);
}

void aw_outputs_release(aw_outputs *outputs, const aw_outputs *kept, int linger_ms)
{
    if (outputs->pdus != kept->pdus)
        aw_publisher_close(outputs->pdus, linger_ms);
    release_writer(outputs->pcap, kept->pcap);
    release_writer(outputs->snapshots, kept->snapshots);
    if (outputs->has_pcap_lock && !(kept->has_pcap_lock && kept->pcap_lock == outputs->pcap_lock))
        close(outputs->pcap_lock);
    if (outputs->has_snapshot_lock &&
        !(kept->has_snapshot_lock && kept->snapshot_lock == outputs->snapshot_lock))
        close(outputs->snapshot_lock);
    if (outputs->publisher != kept->publisher)
        aw_publisher_close(outputs->publisher, linger_ms);
    *outputs = (aw_outputs){0};
}
