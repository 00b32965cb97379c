/* Saves an input as a file, and reads it as the daemon would. */
#pragma once

#include <fcntl.h>
#include <ftw.h>
#include <limits.h>
#include <unistd.h>

#include "radio/source.h"
#include "tests/fuzz/fuzz.h"

static char folder[] = "/tmp/ampwatch-fuzz-XXXXXX";

static inline int remove_entry(const char *path, const struct stat *status, int kind,
                               struct FTW *at)
{
    (void)status, (void)kind, (void)at;
    return remove(path);
}

static inline void remove_folder(void)
{
    (void)nftw(folder, remove_entry, 4, FTW_DEPTH | FTW_PHYS);
}

/* Returns the file's path, which is valid until the next call. */
static inline const char *write_file(const char *name, const void *bytes, size_t size)
{
    static char path[PATH_MAX];
    if (!*path)
        REQUIRE(mkdtemp(folder) && atexit(remove_folder) == 0);
    (void)snprintf(path, sizeof path, "%s/%s", folder, name);
    (void)unlink(path); /* some file systems flush a file that is overwritten */
    const int descriptor = open(path, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0600);
    REQUIRE(write(descriptor, bytes, size) == (ssize_t)size && close(descriptor) == 0);
    return path;
}

/* The input's size chooses among the options. An archive can unpack to any length, so this stops
 * after a while. */
static inline void play(const char *name, const uint8_t *data, size_t size)
{
    enum { MAX_CAPACITY = 300, MAX_READS = 40 };
    const size_t capacity = size % 5 == 0 ? 1 : MAX_CAPACITY;
    const aw_source_config config = {.spec = write_file(name, data, size),
                                     .sample_rate_hz = size % 3 ? NAN : 20e6,
                                     .frequency_hz = NAN,
                                     .channel_width_mhz = 20,
                                     .gain_db = NAN,
                                     .interleaved_pick = size % 7 == 0 ? 2 : 0,
                                     .loop = size % 2};
    aw_error line = {""};
    aw_source *source = aw_source_open(&config, &line);
    REQUIRE(source ? isfinite(aw_source_describe(source)->sample_rate_hz) : *line.text != '\0');
    aw_read read = {.status = source ? AW_READ_SAMPLES : AW_READ_END};
    for (int i = 0; i < MAX_READS && read.status == AW_READ_SAMPLES; i++) {
        aw_cf samples[MAX_CAPACITY];
        read = aw_source_read(source, samples + MAX_CAPACITY - capacity, capacity, &line);
        REQUIRE(read.count <= capacity && isfinite(read.retuned_hz));
        REQUIRE(read.status != AW_READ_FAILED || read.has_notice);
    }
    aw_source_close(source);
}
