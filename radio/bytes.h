/* A run of bytes that holds samples: a file, a pipe, a member of an archive or a socket. */
#pragma once

#include <stdint.h>
#include <sys/types.h>

#include "dsp/error.h"

enum {
    AW_BYTES_END = 0,
    AW_BYTES_LATER = -1, /* none came within AW_MAX_WAIT_MS */
    AW_BYTES_FAILED = -2,
};

typedef struct {
    void *state;
    /* Returns a count of bytes, or one of the values above. */
    ssize_t (*read)(void *state, void *buffer, size_t capacity, aw_error *error);
    /* Goes to a position counted from the first byte. NULL if they can be read only once. */
    bool (*seek)(void *state, uint64_t position, aw_error *error);
    void (*close)(void *state);
    int64_t length; /* negative if unknown */
} aw_bytes;

/* For a path and strerror(). */
#define AW_CANNOT_OPEN "cannot open %s: %s; check the path and its permissions"

/* Opens a file or a named pipe, or standard input for "-". */
bool aw_bytes_open(const char *path, aw_bytes *bytes, aw_error *error);

/* The same for a descriptor, which it owns from now on, even if it fails. */
bool aw_bytes_adopt(int descriptor, const char *name, aw_bytes *bytes, aw_error *error);

/* Whether an input, which is a path or "-", is the very file at `path`. Devices such as /dev/null
 * and sockets do not count, since writing to them overwrites nothing. */
bool aw_bytes_is_file(const char *input, const char *path);

/* Whether an input is standard input, a pipe or a device, from which bytes once read are gone. */
bool aw_bytes_is_stream(const char *input);

/* "standard input" for "-", and otherwise the path. */
const char *aw_bytes_name(const char *path);
