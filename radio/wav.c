/* WAV, RF64 and Wave64 files with I in the left channel and Q in the right. */
#include <errno.h>
#include <fcntl.h>
#include <sndfile.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "radio/backend.h"
#include "radio/bytes.h"

enum { LONGEST_HEADER = 1024 }; /* in bytes, of a file that has no samples */

typedef struct {
    int descriptor;
    SNDFILE *sound;
    const char *path;
    const char *flaw; /* to be told at the end */
} recording;

/* Reads the size that the header gives for the whole file. Returns false if it is no WAV file.
 * libsndfile knows many other formats, some through further libraries, and none of them reach it.
 */
static bool read_promised_size(int descriptor, uint64_t *bytes)
{
    static const struct {
        char kind[4];
        size_t offset;
        size_t length;
        bool big_endian;
        uint64_t uncounted;
    } forms[] = {
        {"RIFF", 4, 4, false, 8},
        {"RIFX", 4, 4, true, 8},
        {"RF64", 20, 8, false, 8},
        {"riff", 16, 8, false, 0}, /* Wave64 */
    };
    uint8_t header[28];
    if (pread(descriptor, header, sizeof header, 0) != sizeof header)
        return false;
    for (size_t f = 0; f < sizeof forms / sizeof *forms; f++) {
        if (memcmp(header, forms[f].kind, sizeof forms[f].kind) != 0)
            continue;
        uint64_t size = 0;
        for (size_t i = 0; i < forms[f].length; i++)
            size = size << 8 |
                   header[forms[f].offset + (forms[f].big_endian ? i : forms[f].length - 1 - i)];
        *bytes = size + forms[f].uncounted;
        return true;
    }
    return false;
}

static aw_read read_sound(void *state, aw_cf *samples, size_t capacity, aw_error *notice)
{
    recording *self = state;
    const sf_count_t count = sf_readf_float(self->sound, (float *)samples, (sf_count_t)capacity);
    if (count > 0)
        return (aw_read){.status = AW_READ_SAMPLES, .count = (size_t)count};
    if (sf_error(self->sound) != SF_ERR_NO_ERROR) {
        aw_fail(notice, "cannot read %s: %s", self->path, sf_strerror(self->sound));
        return AW_FAILED_READ;
    }
    const char *flaw = self->flaw;
    self->flaw = NULL;
    if (flaw)
        aw_fail(notice, "%s %s", self->path, flaw);
    return (aw_read){.status = AW_READ_END, .has_notice = flaw != NULL};
}

static bool rewind_sound(void *state, aw_error *error)
{
    const recording *self = state;
    return sf_seek(self->sound, 0, SEEK_SET) == 0 ||
           aw_fail(error, "cannot go back to the start of %s: %s", self->path,
                   sf_strerror(self->sound));
}

static void close_sound(void *state)
{
    recording *self = state;
    if (self->sound)
        (void)sf_close(self->sound);
    if (self->descriptor >= 0)
        (void)close(self->descriptor);
    free(self);
}

/* A recorder that was killed leaves a header that says too little, and libsndfile believes it. So
 * the samples, at whose start it has left the file, are opened again as raw ones. */
static bool read_past_header(recording *self, SF_INFO *header, aw_error *error)
{
    sf_count_t start = lseek(self->descriptor, 0, SEEK_CUR);
    const int order = header->format & SF_FORMAT_ENDMASK;
    header->format =
        SF_FORMAT_RAW | (header->format & SF_FORMAT_SUBMASK) | (order ? order : SF_ENDIAN_LITTLE);
    (void)sf_close(self->sound);
    (void)lseek(self->descriptor, 0, SEEK_SET);
    self->sound = sf_open_fd(fcntl(self->descriptor, F_DUPFD_CLOEXEC, 0), SFM_READ, header, true);
    if (!self->sound ||
        sf_command(self->sound, SFC_SET_RAW_START_OFFSET, &start, sizeof start) != 0)
        return aw_fail(error,
                       "%s holds more than its header says, in a coding that cannot be read "
                       "without it; mend the header",
                       self->path);
    self->flaw = "holds more than its header says; it was read to its end";
    return rewind_sound(self, error);
}

static bool open_sound(recording *self, SF_INFO *header, aw_error *error)
{
    struct stat status;
    self->descriptor = open(self->path, O_RDONLY | O_CLOEXEC | O_NONBLOCK | O_NOCTTY);
    if (self->descriptor < 0 || fstat(self->descriptor, &status) != 0)
        return aw_fail(error, AW_CANNOT_OPEN, self->path, strerror(errno));
    uint64_t promised_bytes = 0;
    if (!read_promised_size(self->descriptor, &promised_bytes))
        return aw_fail(error, "%s is not a WAV file; if it holds raw samples, pass --format",
                       self->path);
    /* libsndfile closes what it is given when it fails, so it gets a copy. */
    self->sound = sf_open_fd(fcntl(self->descriptor, F_DUPFD_CLOEXEC, 0), SFM_READ, header, true);
    if (!self->sound)
        return aw_fail(error,
                       "%s has a damaged header (%s); pass --format and --rate to read it "
                       "as raw samples",
                       self->path, sf_strerror(NULL));
    if (header->channels != 2)
        return aw_fail(error, "%s has %d channel%s; record I and Q as the two of a stereo file",
                       self->path, header->channels, header->channels == 1 ? "" : "s");

    /* libsndfile makes the best of a header that disagrees with the file's size, and says nothing.
     */
    const uint64_t file_bytes = (uint64_t)status.st_size;
    if (file_bytes > promised_bytes + 1 || (header->frames == 0 && file_bytes > LONGEST_HEADER))
        return read_past_header(self, header, error);
    if (promised_bytes > file_bytes)
        self->flaw = "is truncated: its header promises more; it was read up to the cut";
    return true;
}

bool aw_wav_open(const char *target, const aw_source_config *config, aw_backend *backend,
                 aw_error *error)
{
    if (strcmp(target, "-") == 0)
        return aw_fail(error, "standard input must be raw samples; name the WAV file instead");
    recording *self = calloc(1, sizeof *self);
    if (!self)
        return aw_fail(error, "%s: out of memory", target);
    self->path = target;
    backend->state = self;
    backend->read = read_sound;
    backend->rewind = rewind_sound;
    backend->close = close_sound;
    SF_INFO header = {0};
    if (!open_sound(self, &header, error))
        return false;
    backend->info.total_samples = (uint64_t)header.frames;
    if (isnan(config->sample_rate_hz))
        backend->info.sample_rate_hz = header.samplerate;
    return true;
}
