#include "daemon/outlets.h"

#include <limits.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "daemon/log.h"
#include "daemon/outputs.h"
#include "daemon/selection.h"
#include "ipc/lock.h"
#include "ipc/snapshot.h"

/* A queue holds about a second of a busy channel's frames, or the longest frame at 160 MS/s. */
enum { PCAP_QUEUE_BYTES = 8 << 20, SNAPSHOT_QUEUE_BYTES = 16 << 20 };

static bool same_text(const char *a, const char *b)
{
    return a && b && strcmp(a, b) == 0;
}

static bool is_none(const char *text)
{
    return !text || strcasecmp(text, "none") == 0;
}

static bool check_snapshots(const aw_settings *settings, aw_error *error)
{
    aw_selection unused;
    if (!settings->snapshot_dir != !settings->snapshot_of)
        return aw_fail(error, "snapshots need both a place and a choice of frames; give "
                              "--snapshot-dir and --snapshot-of");
    if (settings->snapshot_dir && settings->content.headers_only)
        return aw_fail(error, "a snapshot's samples hold the frame's payload; leave out "
                              "--headers-only or the snapshots");
    return !settings->snapshot_of || aw_selection_parse(settings->snapshot_of, &unused, error);
}

bool aw_outlets_check(const aw_settings *settings, aw_error *error)
{
    struct stat status;
    const char *pcap = settings->pcap.path;
    if (aw_pcap_is_stdout(&settings->pcap) ||
        (pcap && stat(pcap, &status) == 0 && !S_ISREG(status.st_mode)))
        return aw_fail(error,
                       "the daemon's --pcap takes an ordinary file, which %.300s is not; for "
                       "a pipe, use ampwatch tail --pcap",
                       pcap);
    return aw_pcap_check(&settings->pcap, error) && check_snapshots(settings, error) &&
           (!settings->pdu ||
            aw_endpoint_check(settings->pdu, "--pdu", settings->allow_remote, error)) &&
           (is_none(settings->control) || aw_control_path(settings->control, error));
}

static bool take_pdus(aw_outlets *outlets, const char *endpoint, const aw_outlets *held,
                      const char *held_endpoint, aw_error *error)
{
    if (!endpoint)
        return true;
    outlets->pdus =
        held->pdus && same_text(endpoint, held_endpoint)
            ? held->pdus
            : aw_publisher_open(&(aw_publisher_config){endpoint, "--pdu", NULL, 0}, error);
    return outlets->pdus != NULL;
}

const char *aw_outlets_control_place(const aw_settings *settings, char in_state[PATH_MAX])
{
    if (settings->control || !settings->state_dir)
        return is_none(settings->control) ? NULL : settings->control;
    (void)snprintf(in_state, PATH_MAX, "%s/" AW_CONTROL_NAME, settings->state_dir);
    return in_state;
}

static bool take_control(aw_outlets *outlets, const aw_settings *settings, const aw_outlets *held,
                         aw_error *error)
{
    char in_state[PATH_MAX];
    const char *place = aw_outlets_control_place(settings, in_state);
    if (!place)
        return true;
    const bool by_default = !settings->control;
    const char *path = aw_control_path(place, error);
    if (path && held->control && same_text(path, aw_control_where(held->control)))
        outlets->control = held->control;
    else if (path)
        outlets->control = aw_control_open(path, error);
    if (!outlets->control && by_default)
        aw_log(AW_LOG_WARNING, "going on without a control socket: %s", error->text);
    return outlets->control || by_default;
}

static bool write_packet(void *pcap, const void *packet, aw_error *error)
{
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

static bool take_pcap(aw_outlets *outlets, aw_pcap_config config, const aw_outlets *held,
                      aw_pcap_config held_config, aw_error *error)
{
    if (!config.path)
        return true;
    const bool same_place = held->pcap && same_text(config.path, held_config.path);
    outlets->pcap_lock =
        same_place ? held->pcap_lock : aw_lock(config.path, ".lock", "--pcap", error);
    outlets->has_pcap_lock = outlets->pcap_lock >= 0;
    if (same_place &&
        aw_option_groups_equal(aw_pcap_options(&config), aw_pcap_options(&held_config))) {
        outlets->pcap = held->pcap;
        return true;
    }
    config.keeps_old = true;
    aw_pcap *pcap = outlets->has_pcap_lock ? aw_pcap_open(&config, error) : NULL;
    if (pcap)
        outlets->pcap = aw_scribe_open((aw_ledger){write_packet, flush_pcap, close_pcap, pcap},
                                       PCAP_QUEUE_BYTES, error);
    return outlets->pcap != NULL;
}

static bool write_snapshot(void *album, const void *snapshot, aw_error *error)
{
    return aw_album_add(album, snapshot, error);
}

static void close_album(void *album)
{
    aw_album_close(album);
}

static bool take_snapshots(aw_outlets *outlets, const aw_settings *settings, const aw_outlets *held,
                           const aw_settings *held_settings, aw_error *error)
{
    const char *folder = settings->snapshot_dir;
    if (!folder)
        return true;
    mkdir(folder, 0750); /* if that fails, locking says why */
    const bool same_place = held->snapshots && same_text(folder, held_settings->snapshot_dir);
    outlets->snapshot_lock = same_place
                                 ? held->snapshot_lock
                                 : aw_lock(folder, "/snapshots.lock", "--snapshot-dir", error);
    outlets->has_snapshot_lock = outlets->snapshot_lock >= 0;
    if (same_place && settings->snapshot_limit_bytes == held_settings->snapshot_limit_bytes) {
        outlets->snapshots = held->snapshots;
        return true;
    }
    aw_album *album = outlets->has_snapshot_lock
                          ? aw_album_open(folder, settings->snapshot_limit_bytes, error)
                          : NULL;
    if (album)
        outlets->snapshots = aw_scribe_open((aw_ledger){write_snapshot, NULL, close_album, album},
                                            SNAPSHOT_QUEUE_BYTES, error);
    return outlets->snapshots != NULL;
}

bool aw_outlets_take(aw_outlets *outlets, const aw_settings *settings, const aw_outlets *held,
                     const aw_settings *held_settings, aw_error *error)
{
    /* The capture comes last, since opening it may set the old file aside. */
    return take_pdus(outlets, settings->pdu, held, held_settings->pdu, error) &&
           take_control(outlets, settings, held, error) &&
           take_snapshots(outlets, settings, held, held_settings, error) &&
           take_pcap(outlets, settings->pcap, held, held_settings->pcap, error);
}

static void release_scribe(aw_scribe *scribe, const aw_scribe *kept)
{
    if (!scribe || scribe == kept)
        return;
    if (!aw_scribe_drain(scribe, AW_BRIEF_WAIT_S))
        aw_log(AW_LOG_WARNING, "the disk has stalled; the last frames may be missing from it");
    aw_scribe_close(scribe);
}

void aw_outlets_release(aw_outlets *outlets, const aw_outlets *kept, int linger_ms)
{
    if (outlets->pdus != kept->pdus)
        aw_publisher_close(outlets->pdus, linger_ms);
    if (outlets->control != kept->control)
        aw_control_close(outlets->control);
    release_scribe(outlets->pcap, kept->pcap);
    release_scribe(outlets->snapshots, kept->snapshots);
    if (outlets->has_pcap_lock && !(kept->has_pcap_lock && kept->pcap_lock == outlets->pcap_lock))
        close(outlets->pcap_lock);
    if (outlets->has_snapshot_lock &&
        !(kept->has_snapshot_lock && kept->snapshot_lock == outlets->snapshot_lock))
        close(outlets->snapshot_lock);
    *outlets = (aw_outlets){0};
}
