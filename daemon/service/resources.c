#include "daemon/service/resources.h"

#include <errno.h>
#include <limits.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "daemon/util/log.h"
#include "daemon/util/paths.h"
#include "daemon/util/tcp_listener.h"
#include "ipc/disk/lock.h"

static bool make_folders(const char *path, aw_error *error)
{
    char folder[PATH_MAX];
    for (size_t length = 1; length < sizeof folder; length++) {
        if (path[length] != '/' && path[length] != '\0')
            continue;
        (void)snprintf(folder, sizeof folder, "%.*s", (int)length, path);
        if (mkdir(folder, 0750) != 0 && errno != EEXIST)
            return aw_fail(error,
                           "cannot make %.300s: %s; give --state-dir a place that this user "
                           "can write to",
                           folder, strerror(errno));
        if (path[length] == '\0')
            break;
    }
    return true;
}

static bool take_state(aw_resources *resources, const char *folder, const aw_resources *held,
                       const char *held_folder, aw_error *error)
{
    if (!folder)
        return true;
    if (held->state_lock >= 0 && aw_paths_match(folder, held_folder))
        resources->state_lock = held->state_lock;
    else if (make_folders(folder, error))
        resources->state_lock = aw_lock(folder, "/lock", "--state-dir", error);
    return resources->state_lock >= 0;
}

static bool take_listener(aw_resources *resources, const aw_settings *settings,
                          const aw_resources *held, const char *held_address, aw_error *error)
{
    const char *address = aw_settings_http_address(settings);
    if (!address)
        return true;
    const bool same = held->http_listener >= 0 && strcmp(address, held_address) == 0;
    resources->http_listener = same ? held->http_listener : aw_tcp_listener_open(address, error);
    if (resources->http_listener < 0 && !settings->http)
        aw_log(AW_LOG_WARNING, "going on without a dashboard: %s", error->text);
    return resources->http_listener >= 0 || !settings->http;
}

static bool take_control(aw_resources *resources, const aw_settings *settings,
                         const aw_resources *held, aw_error *error)
{
    char in_state[PATH_MAX];
    const char *place = aw_settings_control_path(settings, in_state);
    if (!place)
        return true;
    const bool by_default = !settings->control;
    const char *path = aw_control_path(place, error);
    if (path && held->control && strcmp(path, aw_control_where(held->control)) == 0)
        resources->control = held->control;
    else if (path)
        resources->control = aw_control_open(path, error);
    if (!resources->control && by_default)
        aw_log(AW_LOG_WARNING, "going on without a control socket: %s", error->text);
    return resources->control || by_default;
}

bool aw_resources_take(aw_resources *resources, const aw_settings *settings,
                       const aw_resources *held, const aw_settings *held_settings, aw_error *error)
{
    *resources = AW_NO_RESOURCES;
    if (take_state(resources, settings->state_dir, held, held_settings->state_dir, error) &&
        aw_outputs_take_sockets(&resources->outputs, settings, &held->outputs, held_settings,
                                error) &&
        take_listener(resources, settings, held, aw_settings_http_address(held_settings), error) &&
        take_control(resources, settings, held, error) &&
        aw_outputs_take_files(&resources->outputs, settings, &held->outputs, held_settings, error))
        return true;
    aw_resources_release(resources, held, 0);
    return false;
}

void aw_resources_release(aw_resources *resources, const aw_resources *kept, int linger_ms)
{
    if (resources->control != kept->control)
        aw_control_close(resources->control);
    aw_outputs_release(&resources->outputs, &kept->outputs, linger_ms);
    if (resources->state_lock >= 0 && resources->state_lock != kept->state_lock)
        close(resources->state_lock);
    if (resources->http_listener >= 0 && resources->http_listener != kept->http_listener)
        close(resources->http_listener);
    *resources = AW_NO_RESOURCES;
}
