/* WAV, RF64 and Wave64 files with I in the left channel and Q in the right, or several such pairs.
 */
#include <errno.h>
#include <fcntl.h>
#include <sndfile.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/param.h>
#include <unistd.h>

#include "radio/file/cursor.h"
#include "radio/file/names.h"
#include "radio/file/reader.h"
#include "radio/file/wav/auxi.h"

enum {
    LONGEST_HEADER = 1024, /* in bytes, of a file that has no samples */
    SCRATCH_SAMPLES = 8192,
};

typedef struct {
    aw_file *file;
    int descriptor;
    SNDFILE *sound;
    size_t channel;
    const char *flaw; /* to be told at the end */
    aw_cf scratch[SCRATCH_SAMPLES];
} recording;

/* Reads the size that the header gives for the whole file. Returns false if it is no WAV file.
 * libsndfile knows many other formats, some through further libraries, and none of them reach it.
 */
static bool read_promised_size(const aw_buffer *head, uint64_t *bytes)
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
    for (size_t f = 0; f < sizeof forms / sizeof *forms && head->size >= 28; f++) {
        if (memcmp(head->data, forms[f].kind, sizeof forms[f].kind) != 0)
            continue;
        aw_cursor cursor = {head->data + forms[f].offset, forms[f].length, forms[f].big_endian,
                            false};
        *bytes = aw_take_unsigned(&cursor, forms[f].length) + forms[f].uncounted;
        return true;
    }
    return false;
}

bool aw_wav_recognise(const aw_file *file)
{
    uint64_t ignored = 0;
    const uint8_t *head = file->input.data;
    return read_promised_size(&file->input, &ignored) &&
           (memcmp(head + 8, "WAVE", 4) == 0 || memcmp(head + 24, "wave", 4) == 0);
}

static size_t read_channel(recording *self, aw_cf *samples, size_t capacity)
{
    const size_t channel_count = self->file->channel_count;
    if (channel_count == 1)
        return (size_t)sf_readf_float(self->sound, (float *)samples, (sf_count_t)capacity);
    const size_t count =
        (size_t)sf_readf_float(self->sound, (float *)self->scratch,
                               (sf_count_t)MIN(capacity, SCRATCH_SAMPLES / channel_count));
    for (size_t n = 0; n < count; n++)
        samples[n] = self->scratch[n * channel_count + self->channel];
    return count;
}

static aw_read read_sound(void *state, aw_cf *samples, size_t capacity, aw_error *notice)
{
    recording *self = state;
    const size_t count = read_channel(self, samples, capacity);
    if (count > 0)
        return (aw_read){.status = AW_READ_SAMPLES, .count = count};
    if (sf_error(self->sound) != SF_ERR_NO_ERROR) {
        aw_fail(notice, "cannot read %s: %s", self->file->name, sf_strerror(self->sound));
        return AW_FAILED_READ;
    }
    const char *flaw = self->flaw;
    self->flaw = NULL;
    if (flaw)
        aw_fail(notice, "%s %s", self->file->name, flaw);
    return (aw_read){.status = AW_READ_END, .has_notice = flaw != NULL};
}

static bool rewind_sound(void *state, aw_error *error)
{
    const recording *self = state;
    return sf_seek(self->sound, 0, SEEK_SET) == 0 ||
           aw_fail(error, "cannot go back to the start of %s: %s", self->file->name,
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

/* libsndfile closes what it is given when it fails, so it gets a copy. */
static bool start_sound(recording *self, SF_INFO *header)
{
    (void)lseek(self->descriptor, 0, SEEK_SET);
    self->sound = sf_open_fd(fcntl(self->descriptor, F_DUPFD_CLOEXEC, 0), SFM_READ, header, true);
    return self->sound != NULL;
}

/* A recorder that was killed leaves a header that says too little, and libsndfile believes it. So
 * the samples are opened again as raw ones. */
static bool read_past_header(recording *self, SF_INFO *header, sf_count_t start, aw_error *error)
{
    const int order = header->format & SF_FORMAT_ENDMASK;
    header->format =
        SF_FORMAT_RAW | (header->format & SF_FORMAT_SUBMASK) | (order ? order : SF_ENDIAN_LITTLE);
    (void)sf_close(self->sound);
    if (!start_sound(self, header) ||
        sf_command(self->sound, SFC_SET_RAW_START_OFFSET, &start, sizeof start) != 0)
        return aw_fail(error,
                       "%s holds more than its header says, in a coding that cannot be read "
                       "without it; mend the header",
                       self->file->name);
    self->flaw = "holds more than its header says; it was read to its end";
    return rewind_sound(self, error);
}

static void read_auxi(const recording *self)
{
    uint8_t bytes[AW_MAX_AUXI_BYTES] = {0};
    SF_CHUNK_INFO chunk = {.id = "auxi", .id_size = 4};
    const SF_CHUNK_ITERATOR *found = sf_get_chunk_iterator(self->sound, &chunk);
    if (!found || sf_get_chunk_size(found, &chunk) != SF_ERR_NO_ERROR || chunk.datalen == 0)
        return;
    chunk.datalen = MIN(chunk.datalen, sizeof bytes);
    chunk.data = bytes;
    aw_file *file = self->file;
    if (sf_get_chunk_data(found, &chunk) == SF_ERR_NO_ERROR)
        file->tuning =
            aw_auxi_read(bytes, chunk.datalen, aw_name_tuning(file->config->spec).centre_hz);
}

/* Gives where the samples start, which is where libsndfile leaves the file. */
static bool read_header(recording *self, SF_INFO *header, sf_count_t *start, aw_error *error)
{
    aw_file *file = self->file;
    if (!start_sound(self, header))
        return aw_fail(error,
                       "%s has a damaged header (%s); pass --format and --rate to read it "
                       "as raw samples",
                       file->name, sf_strerror(NULL));
    *start = lseek(self->descriptor, 0, SEEK_CUR);
    if (header->channels % 2 != 0)
        return aw_fail(error, "%s has %d channel%s; record I and Q as the two of a stereo file",
                       file->name, header->channels, header->channels == 1 ? "" : "s");
    read_auxi(self);
    file->tuning.sample_rate_hz = header->samplerate;
    return aw_file_choose_channel(file, (uint64_t)header->channels / 2, &self->channel, error);
}

static bool open_file(recording *self, uint64_t promised_bytes, aw_error *error)
{
    aw_file *file = self->file;
    file->samples = (aw_backend){
        .state = self, .read = read_sound, .rewind = rewind_sound, .close = close_sound};
    file->channel_taken = true;
    self->descriptor = open(file->path, O_RDONLY | O_CLOEXEC | O_NONBLOCK | O_NOCTTY);
    if (self->descriptor < 0)
        return aw_fail(error, AW_CANNOT_OPEN, file->name, strerror(errno));
    SF_INFO header = {0};
    sf_count_t start = 0;
    if (!read_header(self, &header, &start, error))
        return false;

    /* libsndfile makes the best of a header that disagrees with the file's size, and says nothing.
     */
    const uint64_t file_bytes = (uint64_t)file->input.source.length;
    if (promised_bytes > file_bytes)
        self->flaw = "is truncated: its header promises more; it was read up to the cut";
    if ((file_bytes > promised_bytes + 1 || (header.frames == 0 && file_bytes > LONGEST_HEADER)) &&
        !read_past_header(self, &header, start, error))
        return false;
    file->samples.info.total_samples = (uint64_t)header.frames;
    return true;
}

static bool find_raw_format(int coding, aw_sample_format *format)
{
    static const int codings[AW_SAMPLE_TYPE_COUNT] = {[AW_SAMPLE_F32] = SF_FORMAT_FLOAT,
                                                      [AW_SAMPLE_F64] = SF_FORMAT_DOUBLE,
                                                      [AW_SAMPLE_S32] = SF_FORMAT_PCM_32,
                                                      [AW_SAMPLE_S16] = SF_FORMAT_PCM_16,
                                                      [AW_SAMPLE_U8] = SF_FORMAT_PCM_U8};
    *format = (aw_sample_format){.big_endian = (coding & SF_FORMAT_ENDMASK) == SF_ENDIAN_BIG};
    while (format->type < AW_SAMPLE_TYPE_COUNT &&
           codings[format->type] != (coding & SF_FORMAT_SUBMASK))
        format->type++;
    return format->type < AW_SAMPLE_TYPE_COUNT;
}

/* libsndfile would block on a pipe, so it sees a copy of the head, and the rest is read raw. No
 * writer can go back in a pipe, so the header's sizes are not believed. */
static bool open_pipe(recording *self, aw_error *error)
{
    aw_file *file = self->file;
    aw_buffer *input = &file->input;
    self->descriptor = memfd_create("wav", MFD_CLOEXEC);
    if (write(self->descriptor, input->data, input->size) != (ssize_t)input->size)
        return aw_fail(error, "cannot read %s: %s", file->name, strerror(errno));
    SF_INFO header = {0};
    sf_count_t start = 0;
    aw_sample_format format;
    if (!read_header(self, &header, &start, error))
        return false;
    if (!find_raw_format(header.format, &format) || (uint64_t)start > input->size)
        return aw_fail(error,
                       "%s is a WAV file whose coding cannot be read from a pipe; name the file",
                       file->name);
    aw_buffer_drop(input, (size_t)start);
    return aw_file_unpack(file, format, UINT64_MAX, error);
}

bool aw_wav_open(aw_file *file, aw_error *error)
{
    uint64_t promised_bytes = 0;
    if (!read_promised_size(&file->input, &promised_bytes))
        return aw_fail(error, "%s is not a WAV file; if it holds raw samples, pass --format",
                       file->name);
    recording *self = calloc(1, sizeof *self);
    if (!self)
        return aw_fail(error, "%s: out of memory", file->name);
    self->file = file;
    if (file->path)
        return open_file(self, promised_bytes, error);
    const bool opened = open_pipe(self, error);
    close_sound(self);
    return opened;
}
