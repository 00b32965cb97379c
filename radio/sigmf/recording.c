/* Plays a SigMF recording capture by capture, skipping whatever is not samples. */
#include <stdlib.h>

#include "radio/sigmf/files.h"
#include "radio/unpack.h"

typedef struct {
    const char *path;
    const aw_source_config *config;
    aw_sigmf_metadata metadata;
    aw_bytes data; /* `samples` owns it */
    aw_backend samples;
    uint64_t total; /* samples in the dataset, or UINT64_MAX if its size is unknown */
    bool cut;       /* the dataset is known to be incomplete */
    bool cut_told;
    double frequency_hz; /* as last reported */
    /* Where this pass has got to. */
    size_t capture;
    uint64_t position;
    uint64_t skipped_bytes; /* of the capture's header */
    uint64_t lost_samples;  /* yet to be reported */
} recording;

/* The user's word counts for more than the metadata's. */
static double channel_centre_hz(const recording *self)
{
    if (!isnan(self->config->frequency_hz))
        return self->config->frequency_hz;
    return self->metadata.captures[self->capture].frequency_hz + self->config->offset_hz;
}

static aw_read finish(recording *self, aw_error *notice)
{
    const bool short_of_size = self->total != UINT64_MAX && self->position < self->total;
    const bool cut =
        self->cut || short_of_size || self->position < self->metadata.described_samples;
    if (!cut || self->cut_told)
        return (aw_read){.status = AW_READ_END};
    self->cut_told = true;
    aw_fail(notice, "%s is truncated after %llu samples; it was read up to the cut", self->path,
            (unsigned long long)self->position);
    return (aw_read){.status = AW_READ_END, .has_notice = true};
}

static aw_read skip_header(recording *self, uint64_t left, aw_error *notice)
{
    char ignored[4096];
    const ssize_t count = self->data.read(self->data.state, ignored,
                                          left < sizeof ignored ? left : sizeof ignored, notice);
    if (count == AW_BYTES_FAILED)
        return AW_FAILED_READ;
    if (count == AW_BYTES_END) {
        self->cut = true;
        return finish(self, notice);
    }
    if (count > 0)
        self->skipped_bytes += (uint64_t)count;
    return (aw_read){.status = AW_READ_SAMPLES};
}

static aw_read read_capture(recording *self, aw_cf *samples, size_t count, aw_error *notice)
{
    aw_read read = self->samples.read(self->samples.state, samples, count, notice);
    if (read.status == AW_READ_END) {
        self->cut |= read.has_notice;
        return finish(self, notice);
    }
    if (read.count == 0)
        return read;
    self->position += read.count;
    read.lost_samples = self->lost_samples;
    self->lost_samples = 0;
    const double centre_hz = channel_centre_hz(self);
    if (!isnan(centre_hz) && centre_hz != self->frequency_hz)
        read.retuned_hz = self->frequency_hz = centre_hz;
    return read;
}

static aw_read read_recording(void *state, aw_cf *samples, size_t capacity, aw_error *notice)
{
    recording *self = state;
    aw_sigmf_metadata *metadata = &self->metadata;
    if (*metadata->warning.text) {
        *notice = metadata->warning;
        *metadata->warning.text = '\0';
        return (aw_read){.status = AW_READ_SAMPLES, .has_notice = true};
    }
    if (self->position == self->total)
        return finish(self, notice);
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
            self->cut = bytes % sample_bytes != 0;
            return;
        }
        bytes -= (capture[1].start - capture->start) * sample_bytes;
    }
}

static bool require(const recording *self, const char *key, const char *remedy, aw_error *error)
{
    const char *warning = self->metadata.warning.text;
    return aw_fail(error, "%s has no usable %s; pass %s%s%.300s%s", self->path, key, remedy,
                   *warning ? " (" : "", warning, *warning ? ")" : "");
}

/* Naming a channel does not pick it out of a wide capture, as a user might well expect. */
static void warn_if_elsewhere(recording *self)
{
    const double offset_hz = self->config->frequency_hz - self->metadata.captures->frequency_hz;
    if (fabs(offset_hz - self->config->offset_hz) > 1e6)
        aw_fail(
            &self->metadata.warning,
            "%s is centred on %.9g MHz, so the channel named lies at --offset %.9gM; pass that, "
            "unless the metadata is wrong",
            self->path, 1e-6 * self->metadata.captures->frequency_hz, 1e-6 * offset_hz);
}

static bool settle(recording *self, aw_source_info *info, aw_error *error)
{
    aw_sigmf_metadata *metadata = &self->metadata;
    const char *format = self->config->format;
    if (format) {
        if (!aw_sample_format_option(format, &metadata->format, error))
            return false;
    } else if (!metadata->has_format) {
        return require(self, "core:datatype", "--format with cf32, cs16, cs8 or cu8", error);
    }
    if (isnan(info->sample_rate_hz))
        info->sample_rate_hz = metadata->sample_rate_hz;
    if (!(info->sample_rate_hz > 0))
        return require(self, "core:sample_rate", "--rate, as in --rate 20e6", error);
    warn_if_elsewhere(self);
    count_samples(self, aw_sample_bytes(metadata->format));
    info->frequency_hz = self->frequency_hz = channel_centre_hz(self);
    info->start_time_ns = metadata->start_time_ns;
    info->total_samples = self->total == UINT64_MAX ? 0 : self->total;
    return true;
}

bool aw_sigmf_open(const char *target, const aw_source_config *config, aw_backend *backend,
                   aw_error *error)
{
    recording *self = calloc(1, sizeof *self);
    if (!self)
        return aw_fail(error, "%s: out of memory", target);
    self->path = target;
    self->config = config;
    backend->state = self;
    backend->read = read_recording;
    backend->close = close_recording;
    if (!aw_sigmf_load(target, &self->metadata, &self->data, error))
        return false;
    if (!settle(self, &backend->info, error)) {
        self->data.close(self->data.state);
        return false;
    }
    if (self->data.rewind)
        backend->rewind = rewind_recording;
    return aw_unpack_open(self->data, self->metadata.format, target, &self->samples, error);
}
