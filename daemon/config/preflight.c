#include "daemon/config/preflight.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "daemon/util/paths.h"
#include "ipc/control/control.h"
#include "ipc/zmq/endpoint.h"

static bool is_missing(const char *path)
{
    return access(path, F_OK) != 0 && errno == ENOENT;
}

static bool check_writable(const char *folder, const char *option, aw_error *error)
{
    char inside[PATH_MAX + 2]; /* which only a folder has */
    (void)snprintf(inside, sizeof inside, "%s/.", folder);
    return access(inside, W_OK | X_OK) == 0 ||
           aw_fail(error,
                   "cannot write to %.300s: %s; give %s a place that the daemon's user can write "
                   "to, and check as that user",
                   folder, strerror(errno), option);
}

/* Moves `path` one level up. */
static void ascend(char path[PATH_MAX])
{
    char parent[PATH_MAX];
    aw_path_split(path, parent);
    memcpy(path, parent, PATH_MAX);
}

/* The daemon makes its state folder, and any that lead to it. Returns whether `wanted` is one of
 * those; if not, `folder` is left as the one that it starts from. */
static bool is_made_with_state(const char *state_dir, const char *wanted, char folder[PATH_MAX])
{
    (void)snprintf(folder, PATH_MAX, "%s", state_dir ? state_dir : ".");
    for (; is_missing(folder) && strcmp(folder, ".") != 0; ascend(folder))
        if (aw_paths_match(folder, wanted))
            return true;
    return false;
}

static bool check_state(const aw_settings *settings, aw_error *error)
{
    char folder[PATH_MAX];
    is_made_with_state(settings->state_dir, NULL, folder);
    return !settings->state_dir || check_writable(folder, "--state-dir", error);
}

/* Checks that something can be made at `path`. */
static bool check_parent(const aw_settings *settings, const char *path, const char *option,
                         aw_error *error)
{
    char parent[PATH_MAX], unused[PATH_MAX];
    aw_path_split(path, parent);
    return is_made_with_state(settings->state_dir, parent, unused) ||
           check_writable(parent, option, error);
}

static bool check_files(const aw_settings *settings, aw_error *error)
{
    const char *snapshots = settings->snapshot_dir, *pcap = settings->pcap.path;
    if (snapshots &&
        !(is_missing(snapshots) ? check_parent(settings, snapshots, "--snapshot-dir", error)
                                : check_writable(snapshots, "--snapshot-dir", error)))
        return false;
    if (!pcap)
        return true;
    char parent[PATH_MAX];
    aw_path_split(pcap, parent);
    return aw_paths_match(parent, snapshots) || check_parent(settings, pcap, "--pcap", error);
}

static bool check_socket(const aw_settings *settings, const char *path, const char *option,
                         aw_error *error)
{
    return !path || (aw_endpoint_check_path(path, option, error) &&
                     check_parent(settings, path, option, error));
}

bool aw_preflight_check(const aw_settings *settings, aw_error *error)
{
    const bool has_control = settings->control && strcasecmp(settings->control, "none") != 0;
    return aw_source_check_present(&settings->source, error) && check_state(settings, error) &&
           check_files(settings, error) &&
           check_socket(settings, aw_endpoint_path(settings->publish), "--publish", error) &&
           check_socket(settings, aw_endpoint_path(settings->pdu), "--pdu", error) &&
           check_socket(settings, has_control ? aw_control_path(settings->control, error) : NULL,
                        "--control", error);
}
