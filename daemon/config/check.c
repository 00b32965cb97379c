#include "daemon/config/check.h"

#include <sys/stat.h>

#include "daemon/health/watchlist.h"
#include "daemon/util/tcp_listener.h"
#include "ipc/control/control.h"
#include "ipc/record/record.h"
#include "ipc/snapshot/filter.h"
#include "ipc/zmq/endpoint.h"
#include "ipc/zmq/keys.h"

static bool check_snapshots(const aw_settings *settings, aw_error *error)
{
    aw_snapshot_filter unused;
    if (!settings->snapshot_dir != !settings->snapshot_of)
        return aw_fail(error, "snapshots need both a place and a choice of frames; give "
                              "--snapshot-dir and --snapshot-of");
    if (settings->snapshot_dir && settings->content.headers_only)
        return aw_fail(error, "a snapshot's samples hold the frame's payload; leave out "
                              "--headers-only or the snapshots");
    return !settings->snapshot_of ||
           aw_snapshot_filter_parse(settings->snapshot_of, &unused, error);
}

static bool check_outputs(const aw_settings *settings, aw_error *error)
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
            aw_endpoint_check(settings->pdu, "--pdu", settings->allow_remote, error));
}

static bool check_control(const aw_settings *settings, aw_error *error)
{
    char in_state[PATH_MAX];
    return !settings->control || !aw_settings_control_path(settings, in_state) ||
           aw_control_path(settings->control, error);
}

bool aw_settings_check(const aw_settings *settings, aw_error *error)
{
    const char *endpoint = aw_settings_endpoint(settings);
    if (!endpoint && !settings->pdu && settings->wait_subscriber)
        return aw_fail(error, "nobody can subscribe with --publish none; leave out that or "
                              "--wait-subscriber");
    aw_access access;
    return aw_source_check(&settings->source, error) &&
           aw_pipeline_config_check(&settings->pipeline, error) &&
           aw_sensor_check(settings->sensor, error) &&
           aw_watchlist_check(&settings->health, error) &&
           aw_tcp_listener_check(settings->http, error) && check_outputs(settings, error) &&
           check_control(settings, error) &&
           aw_access_load(&access, settings->curve_key, settings->curve_allow, error) &&
           (!endpoint || aw_endpoint_check(endpoint, "--publish",
                                           settings->allow_remote || access.encrypted, error));
}
