#include "daemon/claims.h"

#include <errno.h>
#include <limits.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "daemon/log.h"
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

static bool same_folder(const char *a, const char *b)
{
    struct stat first, second;
    return b && stat(a, &first) == 0 && stat(b, &second) == 0 && first.st_dev == second.st_dev &&
           first.st_ino == second.st_ino;
}

static bool take_state(aw_claims *claims, const char *folder, const aw_claims *held,
                       const char *held_folder, aw_error *error)
{
    if (!folder)
        return true;
    if (held->state_lock >= 0 && same_folder(folder, held_folder))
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
        claims->publisher = aw_publisher_open(endpoint, error);
    if (claims->publisher || settings->publish || settings->wait_subscriber)
        return claims->publisher != NULL;
    aw_log(AW_LOG_WARNING, "going on without publishing: %s", error->text); /* only a default */
    return true;
}

bool aw_claims_take(aw_claims *claims, const aw_settings *settings, const aw_claims *held,
                    const aw_settings *held_settings, aw_error *error)
{
    *claims = AW_NO_CLAIMS;
    if (take_state(claims, settings->state_dir, held, held_settings->state_dir, error) &&
        take_endpoint(claims, settings, held, aw_claims_endpoint(held_settings), error))
        return true;
    aw_claims_release(claims, held, 0);
    return false;
}

void aw_claims_release(aw_claims *claims, const aw_claims *kept, int linger_ms)
{
    if (claims->publisher != kept->publisher)
        aw_publisher_close(claims->publisher, linger_ms);
    if (claims->state_lock >= 0 && claims->state_lock != kept->state_lock)
        close(claims->state_lock);
    *claims = AW_NO_CLAIMS;
}
