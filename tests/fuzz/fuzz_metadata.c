/* Recordings that describe themselves: SigMF metadata, SigMF archives and WAV files. */
#include <fcntl.h>
#include <ftw.h>
#include <limits.h>
#include <unistd.h>

#include "radio/source.h"
#include "tests/fuzz/fuzz.h"

static char folder[] = "/tmp/ampwatch-fuzz-XXXXXX";

static int remove_entry(const char *path, const struct stat *status, int kind, struct FTW *at)
{
    (void)status, (void)kind, (void)at;
    return remove(path);
}

static void remove_folder(void)
{
    (void)nftw(folder, remove_entry, 4, FTW_DEPTH | FTW_PHYS);
}

/* Returns the file's path, which is valid until the next call. */
static const char *write_file(const char *name, const void *bytes, size_t size)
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

/* An archive can unpack to any length, so this stops after a while. */
static void play(const char *path, bool loop)
{
    enum { CAPACITY = 300, MAX_READS = 40 };
    const aw_source_config config = {.spec = path,
                                     .sample_rate_hz = NAN,
                                     .frequency_hz = NAN,
                                     .channel_width_mhz = 20,
                                     .gain_db = NAN,
                                     .loop = loop};
    aw_error line = {""};
    aw_source *source = aw_source_open(&config, &line);
    REQUIRE(source ? isfinite(aw_source_describe(source)->sample_rate_hz) : *line.text != '\0');
    aw_read read = {.status = source ? AW_READ_SAMPLES : AW_READ_END};
    for (int i = 0; i < MAX_READS && read.status == AW_READ_SAMPLES; i++) {
        aw_cf samples[CAPACITY];
        read = aw_source_read(source, samples, CAPACITY, &line);
        REQUIRE(read.count <= CAPACITY && isfinite(read.retuned_hz));
        REQUIRE(read.status != AW_READ_FAILED || read.has_notice);
    }
    aw_source_close(source);
}

static const char *name_for(const uint8_t *data, size_t size)
{
    if (size >= 2 &&
        (memcmp(data, "RI", 2) == 0 || memcmp(data, "RF", 2) == 0 || memcmp(data, "ri", 2) == 0))
        return "a.wav";
    const bool packed =
        size >= 2 && (memcmp(data, "PK", 2) == 0 || data[0] == 0x1F || data[0] == 0xFD);
    return packed || (size > 0 && memmem(data, size, "ustar", 5)) ? "a.sigmf" : "a.sigmf-meta";
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static const uint8_t dataset[4003];
    static bool written;
    if (!written)
        write_file("a.sigmf-data", dataset, sizeof dataset);
    written = true;
    play(write_file(name_for(data, size), data, size), size % 2);
    return 0;
}
