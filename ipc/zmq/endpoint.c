#include "ipc/zmq/endpoint.h"

#include <arpa/inet.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/un.h>

#include "ipc/disk/lock.h"

enum { SCHEME_LENGTH = sizeof "tcp://" - 1 };

static bool starts_with(const char *text, const char *start)
{
    return strncmp(text, start, strlen(start)) == 0;
}

static bool is_port(const char *text)
{
    const size_t digits = strspn(text, "0123456789");
    return strcmp(text, "*") == 0 ||
           (digits > 0 && text[digits] == '\0' && strtoul(text, NULL, 10) <= UINT16_MAX);
}

static bool is_loopback(const char *host)
{
    struct in_addr address;
    if (inet_pton(AF_INET, host, &address) == 1)
        return ntohl(address.s_addr) >> 24 == 127;
    return strcmp(host, "localhost") == 0 || strcmp(host, "[::1]") == 0 || strcmp(host, "lo") == 0;
}

bool aw_endpoint_check(const char *endpoint, const char *option, bool allow_remote, aw_error *error)
{
    if (starts_with(endpoint, "ipc://")) {
        const size_t length = strlen(endpoint) - SCHEME_LENGTH;
        const size_t limit = sizeof(struct sockaddr_un){0}.sun_path - 1;
        return (length > 0 && length <= limit && endpoint[SCHEME_LENGTH] != '*') ||
               aw_fail(error,
                       "cannot publish on %.200s: give %s a socket's path of 1 to "
                       "%zu bytes",
                       endpoint, option, limit);
    }
    const char *colon = strrchr(endpoint, ':');
    if (!starts_with(endpoint, "tcp://") || strlen(endpoint) >= AW_ENDPOINT_BYTES ||
        colon <= endpoint + SCHEME_LENGTH || !is_port(colon + 1))
        return aw_fail(error,
                       "cannot publish on '%.200s'; write %s tcp://127.0.0.1:PORT or "
                       "ipc://PATH",
                       endpoint, option);
    char host[AW_ENDPOINT_BYTES];
    (void)snprintf(host, sizeof host, "%.*s", (int)(colon - endpoint) - SCHEME_LENGTH,
                   endpoint + SCHEME_LENGTH);
    return allow_remote || is_loopback(host) ||
           aw_fail(error,
                   "%s would show every frame to other machines, unencrypted; use 127.0.0.1, "
                   "%sor add --allow-remote",
                   endpoint,
                   strcmp(option, "--publish") == 0 ? "give --curve-key and --curve-allow, " : "");
}

const char *aw_endpoint_path(const char *endpoint)
{
    /* '@' starts an abstract name, which the kernel keeps unique. */
    return endpoint && starts_with(endpoint, "ipc://") && endpoint[SCHEME_LENGTH] != '@'
               ? endpoint + SCHEME_LENGTH
               : NULL;
}

bool aw_endpoint_check_path(const char *path, const char *option, aw_error *error)
{
    struct stat status;
    return lstat(path, &status) != 0 || S_ISSOCK(status.st_mode) ||
           aw_fail(error, "%s exists and is not a socket; choose another %s", path, option);
}

int aw_endpoint_claim(const char *path, const char *option, aw_error *error)
{
    return aw_endpoint_check_path(path, option, error) ? aw_lock(path, ".lock", option, error) : -1;
}

void aw_endpoint_resolve(const char *endpoint, char address[AW_ENDPOINT_BYTES])
{
    if (starts_with(endpoint, "tcp://localhost:"))
        (void)snprintf(address, AW_ENDPOINT_BYTES, "tcp://127.0.0.1%s", strrchr(endpoint, ':'));
    else
        (void)snprintf(address, AW_ENDPOINT_BYTES, "%s", endpoint);
}
