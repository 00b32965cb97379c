#include "daemon/util/tcp_listener.h"

#include <arpa/inet.h>
#include <errno.h>
#include <netdb.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { HOST_BYTES = 64 };

typedef union {
    struct sockaddr any;
    struct sockaddr_in v4;
    struct sockaddr_in6 v6;
} socket_address;

static bool parse_host(const char *host, socket_address *address)
{
    *address = (socket_address){.v6 = {.sin6_family = AF_INET6}};
    const size_t length = strlen(host);
    if (length > 2 && length < HOST_BYTES && host[0] == '[' && host[length - 1] == ']') {
        char bare[HOST_BYTES];
        (void)snprintf(bare, sizeof bare, "%.*s", (int)length - 2, host + 1);
        return inet_pton(AF_INET6, bare, &address->v6.sin6_addr) == 1;
    }
    address->v4.sin_family = AF_INET;
    return inet_pton(AF_INET, host, &address->v4.sin_addr) == 1;
}

bool aw_host_is_address(const char *host)
{
    socket_address unused;
    return parse_host(host, &unused);
}

bool aw_host_is_loopback(const char *host)
{
    socket_address address;
    if (!parse_host(host, &address))
        return strcasecmp(host, "localhost") == 0;
    if (address.any.sa_family == AF_INET)
        return ntohl(address.v4.sin_addr.s_addr) >> 24 == 127;
    return IN6_IS_ADDR_LOOPBACK(&address.v6.sin6_addr);
}

static bool parse_address(const char *text, socket_address *address)
{
    if (strncasecmp(text, "http://", strlen("http://")) == 0)
        text += strlen("http://");
    const char *colon = strrchr(text, ':');
    const char *port = colon ? colon + 1 : text;
    const size_t digits = *port == '*' ? 1 : strspn(port, "0123456789");
    const unsigned long number = strtoul(port, NULL, 10);
    char host[HOST_BYTES];
    (void)snprintf(host, sizeof host, "%.*s", colon ? (int)(colon - text) : 0, text);
    const bool local = host[0] == '\0' || strcasecmp(host, "localhost") == 0;
    if (digits == 0 || port[digits + (port[digits] == '/')] != '\0' || number > UINT16_MAX ||
        !parse_host(local ? "127.0.0.1" : host, address))
        return false;
    address->v4.sin_port = htons((uint16_t)number); /* both families keep it in this place */
    return true;
}

bool aw_tcp_listener_check(const char *address, aw_error *error)
{
    socket_address unused;
    return !address || strcasecmp(address, "none") == 0 || parse_address(address, &unused) ||
           aw_fail(error,
                   "cannot serve on '%.100s'; give --http an address and a port, such as "
                   "127.0.0.1:8212, or none",
                   address);
}

int aw_tcp_listener_open(const char *address, aw_error *error)
{
    socket_address place = {0};
    parse_address(address, &place);
    const int listener = socket(place.any.sa_family, SOCK_STREAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0);
    const int yes = 1;
    if (listener >= 0 && setsockopt(listener, SOL_SOCKET, SO_REUSEADDR, &yes, sizeof yes) == 0 &&
        bind(listener, &place.any, sizeof place) == 0 && listen(listener, SOMAXCONN) == 0)
        return listener;
    aw_fail(error, "cannot serve on %.100s: %s; give --http another address, or none", address,
            strerror(errno));
    if (listener >= 0)
        close(listener);
    return -1;
}

bool aw_tcp_listener_describe(int listener, char *text, size_t capacity)
{
    socket_address address = {0};
    socklen_t length = sizeof address;
    char bare[INET6_ADDRSTRLEN] = "", host[HOST_BYTES];
    if (getsockname(listener, &address.any, &length) == 0)
        getnameinfo(&address.any, length, bare, sizeof bare, NULL, 0, NI_NUMERICHOST);
    (void)snprintf(host, sizeof host, address.any.sa_family == AF_INET6 ? "[%s]" : "%s", bare);
    (void)snprintf(text, capacity, "%s:%u", host, ntohs(address.v4.sin_port));
    return aw_host_is_loopback(host);
}
