/* Plays a SigMF recording capture by capture, skipping whatever is not samples. */
#include <stdlib.h>

#include "radio/file/sigmf/files.h"
#include "radio/unpack.h"

typedef struct {
    aw_file *file;
    aw_sigmf_metadata metadata;
    aw_bytes data; /* `samples` owns it */
    aw_backend samples;
    uint64_t total; /* samples in the dataset, or UINT64_MAX if its size is unknown */
    /* Where this pass has got to. */
    size_t capture;
    uint64_t position;
    uint64_t skipped_bytes; /* of the capture's header */
    uint64_t lost_samples;  /* yet to be reported */
} recording;

static aw_read skip_header(recording *self, uint64_t left, aw_error *notice)
{
    char ignored[4096];
    const ssize_t count = self->data.read(self->data.state, ignored,
                                          left < sizeof ignored ? left : sizeof ignored, notice);
    if (count == AW_BYTES_FAILED)
        return AW_FAILED_READ;
    if (count == AW_BYTES_END) {
        self->file->truncated = true;
        return (aw_read){.status = AW_READ_END};
    }
    if (count > 0)
        self->skipped_bytes += (uint64_t)count;
    return (aw_read){.status = AW_READ_SAMPLES};
}

static aw_read read_capture(recording *self, aw_cf *samples, size_t count, aw_error *notice)
{
    aw_read read = self->samples.read(self->samples.state, samples, count, notice);
    self->file->truncated |= read.status == AW_READ_END && read.has_notice;
    if (read.count == 0)
        return read;
    self->position += read.count;
    read.lost_samples = self->lost_samples;
    self->lost_samples = 0;
    read.retuned_hz = fmax(self->metadata.captures[self->capture].frequency_hz, 0);
    return read;
}

static aw_read read_recording(void *state, aw_cf *samples, size_t capacity, aw_error *notice)
{
    recording *self = state;
    const aw_sigmf_metadata *metadata = &self->metadata;
    if (self->position == self->total)
        return (aw_read){.status = AW_READ_END};
    const aw_sigmf_capture *capture = &metadata->captures[self->capture];
    if (self->skipped_bytes < capture->header_bytes)
        return skip_header(self, capture->header_bytes - self->skipped_bytes, notice);

    const bool last = self->capture + 1 == metadata->capture_count;
    const uint64_t end = last || capture[1].start > self->total ? self->total : capture[1].start;
    const uint64_t left = end - self->position;
    if (left > 0)
        return read_capture(self, samples, left < capacity ? (size_t)left : capacity, notice);
    self->capture++;
    self->skipped_bytes = 0;
    self->lost_samples += capture[1].lost_samples;
    return (aw_read){.status = AW_READ_SAMPLES};
}

static bool rewind_recording(void *state, aw_error *error)
{
    recording *self = state;
    self->capture = 0;
    self->position = self->skipped_bytes = self->lost_samples = 0;
    return self->samples.rewind(self->samples.state, error);
}

static void close_recording(void *state)
{
    recording *self = state;
    if (self->samples.close)
        self->samples.close(self->samples.state);
    aw_sigmf_clear(&self->metadata);
    free(self);
}

static uint64_t less(uint64_t from, uint64_t taken)
{
    return from > taken ? from - taken : 0;
}

/* Walks the captures as far as the dataset's bytes reach. */
static void count_samples(recording *self, size_t sample_bytes)
{
    const aw_sigmf_metadata *metadata = &self->metadata;
    self->total = UINT64_MAX;
    if (self->data.length < 0)
        return;
    uint64_t bytes = less((uint64_t)self->data.length, metadata->trailing_bytes);
    for (size_t i = 0; i < metadata->capture_count; i++) {
        const aw_sigmf_capture *capture = &metadata->captures[i];
        bytes = less(bytes, capture->header_bytes);
        const uint64_t held = bytes / sample_bytes;
        if (i + 1 == metadata->capture_count || held < capture[1].start - capture->start) {
            self->total = capture->start + held;
            self->file->truncated = bytes % sample_bytes != 0;
            return;
        }
        bytes -= (capture[1].start - capture->start) * sample_bytes;
    }
}

static bool require(const recording *self, const char *key, const char *remedy, aw_error *error)
{
    const char *warning = self->metadata.warning.text;
    return aw_fail(error, "%s has no usable %s; pass %s%s%.300s%s", self->file->name, key, remedy,
                   *warning ? " (" : "", warning, *warning ? ")" : "");
}

/* The metadata counts the samples of one channel, and the dataset has those of all by turns. */
static void count_all_channels(aw_sigmf_metadata *metadata)
{
    for (size_t i = 0; i < metadata->capture_count; i++) {
        metadata->captures[i].start *= metadata->channel_count;
        metadata->captures[i].lost_samples *= metadata->channel_count;
    }
    metadata->described_samples *= metadata->channel_count;
}

static bool settle(recording *self, aw_error *error)
{
    aw_file *file = self->file;
    aw_sigmf_metadata *metadata = &self->metadata;
    const char *format = file->config->format;
    if (format) {
        if (!aw_sample_format_option(format, &metadata->format, error))
            return false;
    } else if (!metadata->has_format) {
        return require(self, "core:datatype", "--format with cf32, cs16, cs8 or cu8", error);
    }
    if (isnan(file->config->sample_rate_hz) && !(metadata->sample_rate_hz > 0))
        return require(self, "core:sample_rate", "--rate, as in --rate 20e6", error);
    size_t channel = 0;
    if (!aw_file_choose_channel(file, metadata->channel_count, &channel, error))
        return false;
    if (*metadata->warning.text)
        *aw_notices_add(&file->warnings) = metadata->warning;
    count_all_channels(metadata);
    count_samples(self, aw_sample_bytes(metadata->format));
    file->tuning = (aw_tuning){.sample_rate_hz = metadata->sample_rate_hz,
                               .centre_hz = metadata->captures->frequency_hz,
                               .start_time_ns = metadata->start_time_ns};
    const uint64_t known = self->total == UINT64_MAX ? 0 : self->total;
    file->samples.info.total_samples = known;
    file->promised_samples =
        known > metadata->described_samples ? known : metadata->described_samples;
    return true;
}

bool aw_sigmf_open(aw_file *file, aw_error *error)
{
    recording *self = calloc(1, sizeof *self);
    if (!self)
        return aw_fail(error, "%s: out of memory", file->name);
    self->file = file;
    file->samples = (aw_backend){.state = self, .read = read_recording, .close = close_recording};
    if (!aw_sigmf_load(file, &self->metadata, &self->data, error))
        return false;
    if (!settle(self, error)) {
        self->data.close(self->data.state);
        return false;
    }
    if (self->data.seek)
        file->samples.rewind = rewind_recording;
    return aw_unpack_open(self->data, self->metadata.format, file->name, &self->samples, error);
}
