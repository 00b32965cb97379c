#include "daemon/claims.h"

#include <errno.h>
#include <limits.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "daemon/log.h"
#include "daemon/paths.h"
#include "daemon/web/listener.h"
#include "ipc/lock.h"

const char *aw_claims_endpoint(const aw_settings *settings)
{
    if (settings->publish)
        return strcasecmp(settings->publish, "none") == 0 ? NULL : settings->publish;
    /* Records that go to standard output need no port, so any number of such runs coexist. */
    return settings->json && !settings->wait_subscriber ? NULL : AW_DEFAULT_ENDPOINT;
}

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

static bool take_state(aw_claims *claims, const char *folder, const aw_claims *held,
                       const char *held_folder, aw_error *error)
{
    if (!folder)
        return true;
    if (held->state_lock >= 0 && aw_paths_match(folder, held_folder))
        claims->state_lock = held->state_lock;
    else if (make_folders(folder, error))
        claims->state_lock = aw_lock(folder, "/lock", "--state-dir", error);
    return claims->state_lock >= 0;
}

static bool take_endpoint(aw_claims *claims, const aw_settings *settings, const aw_claims *held,
                          const char *held_endpoint, aw_error *error)
{
    const char *endpoint = aw_claims_endpoint(settings);
    if (!endpoint)
        return true;
    if (held->publisher && strcmp(endpoint, held_endpoint) == 0)
        claims->publisher = held->publisher;
    else
        claims->publisher = aw_publisher_open(
            &(aw_publisher_config){endpoint, "--publish", &claims->access, 0}, error);
    if (claims->publisher || settings->publish || (settings->wait_subscriber && !settings->pdu))
        return claims->publisher != NULL;
    aw_log(AW_LOG_WARNING, "going on without publishing: %s", error->text); /* only a default */
    return true;
}

static const char *http_address(const aw_settings *settings)
{
    const char *address = settings->health.http;
    if (address)
        return strcasecmp(address, "none") == 0 ? NULL : address;
    return settings->json ? NULL : AW_DEFAULT_HTTP;
}

static bool take_listener(aw_claims *claims, const aw_settings *settings, const aw_claims *held,
                          const char *held_address, aw_error *error)
{
    const char *address = http_address(settings);
    if (!address)
        return true;
    const bool same = held->http_listener >= 0 && strcmp(address, held_address) == 0;
    claims->http_listener = same ? held->http_listener : aw_listener_open(address, error);
    if (claims->http_listener < 0 && !settings->health.http)
        aw_log(AW_LOG_WARNING, "going on without a dashboard: %s", error->text);
    return claims->http_listener >= 0 || !settings->health.http;
}

bool aw_claims_take(aw_claims *claims, const aw_settings *settings, const aw_claims *held,
                    const aw_settings *held_settings, aw_error *error)
{
    *claims = AW_NO_CLAIMS;
    if (aw_access_load(&claims->access, settings->curve_key, settings->curve_allow, error) &&
        take_state(claims, settings->state_dir, held, held_settings->state_dir, error) &&
        take_endpoint(claims, settings, held, aw_claims_endpoint(held_settings), error) &&
        take_listener(claims, settings, held, http_address(held_settings), error) &&
        aw_outlets_take(&claims->outlets, settings, &held->outlets, held_settings, error))
        return true;
    aw_claims_release(claims, held, 0);
    return false;
}

void aw_claims_release(aw_claims *claims, const aw_claims *kept, int linger_ms)
{
    aw_outlets_release(&claims->outlets, &kept->outlets, linger_ms);
    if (claims->publisher != kept->publisher)
        aw_publisher_close(claims->publisher, linger_ms);
    if (claims->state_lock >= 0 && claims->state_lock != kept->state_lock)
        close(claims->state_lock);
    if (claims->http_listener >= 0 && claims->http_listener != kept->http_listener)
        close(claims->http_listener);
    *claims = AW_NO_CLAIMS;
}
