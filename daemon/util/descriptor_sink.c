#include "daemon/util/descriptor_sink.h"

#include <errno.h>
#include <poll.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

typedef struct {
    int descriptor;
    atomic_int failure;
    size_t held;
    char buffer[1 << 16]; /* a pipe's worth, so that a slow reader shows progress */
} descriptor_sink;

static void write_all(descriptor_sink *sink, const char *bytes, size_t length)
{
    while (length > 0 && atomic_load(&sink->failure) == 0) {
        const ssize_t count = write(sink->descriptor, bytes, length);
        if (count >= 0) {
            bytes += count;
            length -= (size_t)count;
        } else if (errno == EAGAIN) {
            poll(&(struct pollfd){.fd = sink->descriptor, .events = POLLOUT}, 1, -1);
        } else if (errno != EINTR) {
            atomic_store(&sink->failure, errno);
        }
    }
}

static bool flush(void *target, aw_error *error)
{
    (void)error;
    descriptor_sink *sink = target;
    write_all(sink, sink->buffer, sink->held);
    sink->held = 0;
    return true;
}

static bool add(void *target, const void *item, size_t size, aw_error *error)
{
    descriptor_sink *sink = target;
    if (sink->held + size > sizeof sink->buffer)
        flush(sink, error);
    if (size > sizeof sink->buffer) {
        write_all(sink, item, size);
    } else {
        memcpy(sink->buffer + sink->held, item, size);
        sink->held += size;
    }
    return true;
}

aw_background_writer *aw_descriptor_sink_open(const char *name, int descriptor,
                                              size_t capacity_bytes, aw_error *error)
{
    descriptor_sink *sink = calloc(1, sizeof *sink);
    if (!sink) {
        aw_fail(error, "out of memory for the buffer of the %s", name);
        return NULL;
    }
    sink->descriptor = descriptor;
    return aw_background_writer_open(name, (aw_sink){add, flush, free, sink}, capacity_bytes,
                                     error);
}

int aw_descriptor_sink_failure(const aw_background_writer *writer)
{
    const descriptor_sink *sink = aw_background_writer_sink(writer)->target;
    return atomic_load(&sink->failure);
}
