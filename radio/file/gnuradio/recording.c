/* What GNU Radio's File Meta Sink writes: segments of samples, with their headers either among them
 * or in a file of their own. */
#include <inttypes.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/param.h>

#include "radio/file/gnuradio/header.h"
#include "radio/file/reader.h"
#include "radio/unpack.h"

typedef struct {
    char text[PATH_MAX + 8];
} header_path;

typedef struct {
    aw_file *file;
    header_path detached_path;
    aw_buffer detached;
    aw_buffer *headers; /* that, or the file's own input */
    aw_backend samples;
    aw_gnuradio_header first;
    /* Where this pass has got to. */
    uint64_t left;  /* bytes of the segment */
    bool unbounded; /* the segment's size was never written, so it runs to the end */
    double centre_hz;
    double elapsed;        /* samples of one channel since the first, lost ones included */
    uint64_t lost_samples; /* yet to be reported */
} recording;

static header_path header_path_of(const char *input)
{
    header_path path;
    (void)snprintf(path.text, sizeof path.text, "%s.hdr", input);
    return path;
}

static bool starts_with_header(const aw_buffer *input)
{
    aw_gnuradio_header ignored;
    return aw_gnuradio_header_read(input->data, input->size, &ignored);
}

bool aw_gnuradio_recognise(const aw_file *file)
{
    return starts_with_header(&file->input);
}

bool aw_gnuradio_detached_claims(const aw_source_config *config)
{
    const header_path path = header_path_of(config->spec);
    aw_buffer headers = {0};
    aw_error ignored;
    const bool claims =
        !config->format && !aw_bytes_is_stream(config->spec) && !aw_bytes_is_stream(path.text) &&
        aw_buffer_open(&headers, path.text, &ignored) &&
        aw_buffer_await(&headers, AW_HEAD_BYTES, &ignored) && starts_with_header(&headers);
    aw_buffer_close(&headers);
    return claims;
}

bool aw_gnuradio_detached_has_file(const char *input, const char *path)
{
    return aw_bytes_is_file(header_path_of(input).text, path);
}

/* Returns the size of the next header, which it does not take, or a status. */
static ssize_t peek_header(recording *self, aw_gnuradio_header *header, aw_error *error)
{
    aw_buffer *input = self->headers;
    for (size_t wanted = AW_GNURADIO_FIXED_BYTES;; wanted = header->header_bytes) {
        const ssize_t held = aw_buffer_fill(input, wanted, error);
        if (held <= 0)
            return held;
        if ((size_t)held < wanted) {
            self->file->truncated = true;
            return AW_BYTES_END;
        }
        if (!aw_gnuradio_header_read(input->data, input->size, header)) {
            aw_fail(error,
                    "%s has no GNU Radio header at byte %" PRIu64 ", where one is due, or one over "
                    "the limit of 1 MiB; copy the recording again",
                    input->name, input->position);
            return AW_BYTES_FAILED;
        }
        if (header->header_bytes <= input->size)
            return (ssize_t)header->header_bytes;
    }
}

/* A radio tags the time after each overflow. The sink's own reckoning starts from zero, and falls
 * behind whenever another tag starts a segment, so only a radio's time that is ahead counts. */
static void count_loss(recording *self, const aw_gnuradio_header *header)
{
    const aw_gnuradio_header *first = &self->first;
    const double elapsed_s =
        ((double)header->seconds - (double)first->seconds) + header->fraction_s - first->fraction_s;
    const double lost = rint(elapsed_s * first->sample_rate_hz - self->elapsed);
    if ((first->seconds > 0 || first->fraction_s > 0) && lost >= 1 && lost < 0x1p48) {
        self->lost_samples += (uint64_t)lost * first->channel_count;
        self->elapsed += lost;
    }
    self->elapsed += (double)header->data_bytes /
                     (double)(aw_sample_bytes(first->format) * first->channel_count);
}

/* Returns a positive number, or a status. */
static ssize_t start_segment(recording *self, aw_error *error)
{
    aw_buffer *headers = self->headers;
    aw_gnuradio_header header;
    const ssize_t size = peek_header(self, &header, error);
    if (size == AW_BYTES_END && headers == &self->detached) {
        self->unbounded = true;
        return 1;
    }
    if (size <= 0)
        return size;
    if (fabs(header.sample_rate_hz / self->first.sample_rate_hz - 1) > 1e-6 &&
        isnan(self->file->config->sample_rate_hz)) {
        aw_fail(error,
                "%s changes from %.9g to %.9g MS/s, and was read up to there; pass --rate to read "
                "all of it at one rate",
                self->file->name, 1e-6 * self->first.sample_rate_hz, 1e-6 * header.sample_rate_hz);
        return AW_BYTES_FAILED;
    }
    if (header.data_bytes == 0) { /* see whether samples follow all the same */
        const ssize_t held = aw_buffer_fill(headers, (size_t)size + AW_GNURADIO_FIXED_BYTES, error);
        if (held < 0)
            return held;
    }
    aw_buffer_drop(headers, (size_t)size);
    self->left = header.data_bytes;
    self->unbounded = header.data_bytes == 0 && !starts_with_header(headers);
    self->centre_hz = header.centre_hz;
    count_loss(self, &header);
    return size;
}

static ssize_t read_segments(void *state, void *buffer, size_t capacity, aw_error *error)
{
    recording *self = state;
    while (self->left == 0 && !self->unbounded) {
        const ssize_t status = start_segment(self, error);
        if (status <= 0)
            return status;
    }
    if (self->unbounded)
        return aw_buffer_read(&self->file->input, buffer, capacity, error);
    const ssize_t count =
        aw_buffer_read(&self->file->input, buffer, (size_t)MIN(capacity, self->left), error);
    self->left -= count > 0 ? (uint64_t)count : 0;
    self->file->truncated |= count == AW_BYTES_END;
    return count;
}

static bool restart_segments(void *state, uint64_t position, aw_error *error)
{
    (void)position; /* the unpacker goes nowhere but to the start */
    recording *self = state;
    self->left = self->lost_samples = 0;
    self->unbounded = false;
    self->elapsed = 0;
    return aw_buffer_seek(self->headers, 0, error) && aw_buffer_seek(&self->file->input, 0, error);
}

static void close_segments(void *state)
{
    recording *self = state;
    aw_buffer_close(&self->detached);
}

/* The unpacker reads once a call, so its samples are all of one segment. */
static aw_read read_recording(void *state, aw_cf *samples, size_t capacity, aw_error *notice)
{
    recording *self = state;
    aw_read read = self->samples.read(self->samples.state, samples, capacity, notice);
    if (read.count > 0) {
        read.retuned_hz = fmax(self->centre_hz, 0);
        read.lost_samples = self->lost_samples;
        self->lost_samples = 0;
    }
    return read;
}

static bool rewind_recording(void *state, aw_error *error)
{
    const recording *self = state;
    return self->samples.rewind(self->samples.state, error);
}

static void close_recording(void *state)
{
    recording *self = state;
    if (self->samples.close)
        self->samples.close(self->samples.state);
    close_segments(self);
    free(self);
}

static bool read_first_header(recording *self, aw_error *error)
{
    aw_file *file = self->file;
    aw_buffer *headers = self->headers;
    aw_gnuradio_header *first = &self->first;
    if (!aw_gnuradio_header_read(headers->data, headers->size, first))
        return aw_fail(error,
                       "%s does not start with a GNU Radio header; a File Sink's output is "
                       "raw, so pass --format cf32",
                       headers->name);
    if (!aw_buffer_await(headers, first->header_bytes, error))
        return false;
    aw_gnuradio_header_read(headers->data, headers->size, first);
    const char *option = file->config->format;
    if (!(option && aw_sample_format_parse(option, &first->format)) && !first->has_format)
        return aw_fail(error,
                       "%s holds numbers of a type that ampwatch does not read; record "
                       "complex floats",
                       file->name);
    if (first->is_real)
        aw_fail(aw_notices_add(&file->warnings),
                "%s is marked as real, so its numbers are taken for I and Q by turns", file->name);
    file->tuning = (aw_tuning){.sample_rate_hz = first->sample_rate_hz,
                               .centre_hz = first->centre_hz,
                               .start_time_ns = aw_tuning_time(first->seconds, first->fraction_s)};
    size_t channel = 0;
    return aw_file_choose_channel(file, first->channel_count, &channel, error);
}

static bool open_recording(aw_file *file, bool detached, aw_error *error)
{
    recording *self = calloc(1, sizeof *self);
    if (!self)
        return aw_fail(error, "%s: out of memory", file->name);
    file->samples = (aw_backend){.state = self, .read = read_recording, .close = close_recording};
    self->file = file;
    self->headers = detached ? &self->detached : &file->input;
    self->detached_path = header_path_of(file->config->spec);
    if (detached && !(aw_buffer_open(&file->input, file->path, error) &&
                      aw_buffer_open(&self->detached, self->detached_path.text, error) &&
                      aw_buffer_await(&self->detached, AW_HEAD_BYTES, error)))
        return false;
    if (!read_first_header(self, error))
        return false;
    const aw_bytes *whole = &file->input.source;
    const aw_bytes segments = {.state = self,
                               .read = read_segments,
                               .seek = whole->seek ? restart_segments : NULL,
                               .close = close_segments,
                               .length = detached ? whole->length : -1};
    if (!aw_unpack_open(segments, self->first.format, file->name, &self->samples, error))
        return false;
    file->samples.rewind = whole->seek ? rewind_recording : NULL;
    file->samples.info = self->samples.info;
    return true;
}

bool aw_gnuradio_open(aw_file *file, aw_error *error)
{
    return open_recording(file, false, error);
}

bool aw_gnuradio_detached_open(aw_file *file, aw_error *error)
{
    return open_recording(file, true, error);
}
