#include "radio/bytes.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "radio/clock.h"

/* The default of 64 KiB holds under half a millisecond of samples. */
enum { PIPE_BYTES = 1 << 20 };

typedef struct {
    int descriptor;
    bool regular;
    off_t start; /* standard input may be a file that is already part read */
    char name[];
} file;

const char *aw_bytes_name(const char *path)
{
    return strcmp(path, "-") == 0 ? "standard input" : path;
}

bool aw_bytes_is_file(const char *input, const char *path)
{
    struct stat ours, theirs;
    const int failed = strcmp(input, "-") == 0 ? fstat(STDIN_FILENO, &ours) : stat(input, &ours);
    return !failed && !S_ISCHR(ours.st_mode) && !S_ISSOCK(ours.st_mode) &&
           stat(path, &theirs) == 0 && ours.st_dev == theirs.st_dev && ours.st_ino == theirs.st_ino;
}

bool aw_bytes_is_stream(const char *input)
{
    struct stat status;
    return strcmp(input, "-") == 0 ||
           (stat(input, &status) == 0 && !S_ISREG(status.st_mode) && !S_ISDIR(status.st_mode));
}

static ssize_t read_file(void *state, void *buffer, size_t capacity, aw_error *error)
{
    const file *self = state;
    struct pollfd wanted = {.fd = self->descriptor, .events = POLLIN};
    if (!self->regular && poll(&wanted, 1, AW_MAX_WAIT_MS) <= 0)
        return AW_BYTES_LATER;
    const ssize_t count = read(self->descriptor, buffer, capacity);
    if (count >= 0)
        return count;
    if (errno == EINTR || errno == EAGAIN)
        return AW_BYTES_LATER;
    aw_fail(error, "cannot read %s: %s", self->name, strerror(errno));
    return AW_BYTES_FAILED;
}

static bool seek_file(void *state, uint64_t position, aw_error *error)
{
    const file *self = state;
    return lseek(self->descriptor, (off_t)((uint64_t)self->start + position), SEEK_SET) >= 0 ||
           aw_fail(error, "cannot seek in %s: %s", self->name, strerror(errno));
}

static void close_file(void *state)
{
    file *self = state;
    (void)close(self->descriptor);
    free(self);
}

static bool check_kind(int descriptor, const char *name, struct stat *status, aw_error *error)
{
    if (fstat(descriptor, status) != 0)
        return aw_fail(error, "cannot read %s: %s", name, strerror(errno));
    if (S_ISDIR(status->st_mode))
        return aw_fail(error, "%s is a folder; name a recording inside it", name);
    if (isatty(descriptor))
        return aw_fail(error, "%s is a terminal; pipe samples in, or name a recording", name);
    return true;
}

bool aw_bytes_open(const char *path, aw_bytes *bytes, aw_error *error)
{
    const char *name = aw_bytes_name(path);
    /* Without O_NONBLOCK, opening a named pipe would wait for its writer. */
    const int descriptor = name != path ? fcntl(STDIN_FILENO, F_DUPFD_CLOEXEC, 0)
                                        : open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK | O_NOCTTY);
    if (descriptor < 0)
        return aw_fail(error, AW_CANNOT_OPEN, name, strerror(errno));
    return aw_bytes_adopt(descriptor, name, bytes, error);
}

bool aw_bytes_adopt(int descriptor, const char *name, aw_bytes *bytes, aw_error *error)
{
    file *self = malloc(sizeof *self + strlen(name) + 1);
    if (!self) {
        (void)close(descriptor);
        return aw_fail(error, "%s: out of memory", name);
    }
    self->descriptor = descriptor;
    memcpy(self->name, name, strlen(name) + 1);
    struct stat status;
    if (!check_kind(descriptor, name, &status, error)) {
        close_file(self);
        return false;
    }
    *bytes = (aw_bytes){.state = self, .read = read_file, .close = close_file, .length = -1};
    self->regular = S_ISREG(status.st_mode);
    if (self->regular) {
        self->start = lseek(descriptor, 0, SEEK_CUR);
        bytes->seek = seek_file;
        bytes->length = status.st_size - self->start;
        (void)posix_fadvise(descriptor, 0, 0, POSIX_FADV_SEQUENTIAL);
    } else {
        (void)fcntl(descriptor, F_SETPIPE_SZ, PIPE_BYTES);
    }
    return true;
}
