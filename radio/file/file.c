/* Finds a file's format, and does for its reader what all readers need. */
#include "radio/file/file.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "radio/file/formats.h"
#include "radio/file/names.h"

typedef struct {
    aw_file file;
    double frequency_hz; /* of the channel, as last reported */
    uint64_t position;   /* in this pass */
    bool truncation_told;
} recording;

bool aw_file_is_format(const char *option)
{
    return aw_file_format_by_option(option) != NULL;
}

bool aw_file_is_part(const char *input, const char *path)
{
    return aw_bytes_is_file(input, path) || aw_formats_have_file(input, path);
}

static aw_file start_file(const aw_source_config *config)
{
    return (aw_file){.config = config,
                     .name = aw_bytes_name(config->spec),
                     .path = config->spec,
                     .tuning = AW_NO_TUNING,
                     .channel_count = 1};
}

static bool open_input(aw_file *file, aw_error *error)
{
    const bool standard = strcmp(file->path, "-") == 0;
    if (!aw_buffer_open(&file->input, file->path, error))
        return false;
    if (!file->input.source.seek)
        file->path = NULL;
    else if (standard)
        file->path = lseek(STDIN_FILENO, 0, SEEK_CUR) == 0 ? "/dev/stdin" : NULL;
    return true;
}

static bool is_said_to_be_raw(const aw_source_config *config)
{
    aw_sample_format ignored;
    return config->format || aw_name_sample_format(config->spec, &ignored);
}

/* A signature counts for more than a name, and --format for more than either. */
static const aw_file_format *weigh_signs(aw_file *file)
{
    const aw_source_config *config = file->config;
    const aw_file_format *seen = aw_file_format_by_content(file);
    const aw_file_format *named =
        is_said_to_be_raw(config) ? &aw_raw_format : aw_file_format_by_extension(config->spec);
    if (!seen || seen->only_a_guess)
        return named ? named : seen;
    if (config->format && !seen->takes_sample_format) {
        aw_fail(aw_notices_add(&file->warnings),
                "%s looks like %s, but is read as raw samples because of --format", file->name,
                seen->name);
        return named;
    }
    /* An archive's name says what is in it. */
    return !seen->open && named && !named->open ? named : seen;
}

static bool refuse_as_unknown(const char *name, aw_error *error)
{
    return aw_fail(
        error,
        "%s: nothing says how its samples are stored; pass --format with cf32, cs16, cs8 or cu8",
        name);
}

static const aw_file_format *identify(aw_file *file, aw_error *error)
{
    const aw_source_config *config = file->config;
    const aw_file_format *format = aw_file_format_by_option(config->format);
    const aw_file_format *claimed = format ? NULL : aw_file_format_by_claim(config);
    if (claimed)
        return claimed;
    if (!open_input(file, error))
        return NULL;
    if (!format && !file->input.source.seek && is_said_to_be_raw(config))
        return &aw_raw_format; /* a live stream need not have begun */
    if (!aw_buffer_await(&file->input, AW_HEAD_BYTES, error))
        return NULL;
    format = format ? format : weigh_signs(file);
    if (!format)
        refuse_as_unknown(file->name, error);
    else if (!format->open)
        aw_fail(error, "%s is %s, which ampwatch does not read; %s", file->name, format->name,
                format->remedy);
    else if (format->needs_seeking && !file->path)
        aw_fail(error, "%s is %s, which cannot be read from a pipe; save it, and name the file",
                file->name, format->name);
    else
        return format;
    return NULL;
}

/* Anything with no known prefix is taken for a file, which is often not what was meant. */
bool aw_file_check(const aw_source_config *config, aw_error *error)
{
    struct stat status;
    if (strcmp(config->spec, "-") == 0 && !config->format && fstat(STDIN_FILENO, &status) == 0 &&
        S_ISCHR(status.st_mode)) /* no header will come from a terminal, or from /dev/null */
        return refuse_as_unknown(aw_bytes_name(config->spec), error);
    if (aw_bytes_is_stream(config->spec) || aw_file_format_by_claim(config))
        return true;
    if (access(config->spec, F_OK) != 0)
        return is_said_to_be_raw(config) || aw_file_format_by_extension(config->spec) ||
               aw_fail(error,
                       "cannot open %s: there is no such file; a radio is written "
                       "soapy:driver=NAME, and a stream zmq:ENDPOINT",
                       config->spec);
    if (access(config->spec, R_OK) != 0)
        return true; /* another user may be the one to read it */
    aw_file file = start_file(config);
    const bool known = identify(&file, error) != NULL;
    aw_buffer_close(&file.input);
    return known;
}

/* The user's word counts for more than the file's. */
static double channel_centre_hz(const aw_source_config *config, double capture_centre_hz)
{
    return isnan(config->frequency_hz) ? capture_centre_hz + config->offset_hz
                                       : config->frequency_hz;
}

static aw_read finish(recording *self, aw_read read, aw_error *notice)
{
    const aw_file *file = &self->file;
    if (!file->truncated && self->position >= file->promised_samples)
        return read;
    read.has_notice = !self->truncation_told;
    self->truncation_told = true;
    aw_fail(notice, "%s is truncated after %" PRIu64 " samples; it was read up to the cut",
            file->name, self->position / (file->channel_taken ? 1 : file->channel_count));
    return read;
}

static aw_read read_recording(void *state, aw_cf *samples, size_t capacity, aw_error *notice)
{
    recording *self = state;
    aw_file *file = &self->file;
    if (aw_notices_take(&file->warnings, notice))
        return (aw_read){.status = AW_READ_SAMPLES, .has_notice = true};
    aw_read read = file->samples.read(file->samples.state, samples, capacity, notice);
    self->position += read.count;
    const double centre_hz = channel_centre_hz(file->config, read.retuned_hz);
    const bool retuned = read.retuned_hz > 0 && centre_hz != self->frequency_hz;
    read.retuned_hz = retuned ? centre_hz : 0;
    if (retuned)
        self->frequency_hz = centre_hz;
    return read.status == AW_READ_END ? finish(self, read, notice) : read;
}

static bool rewind_recording(void *state, aw_error *error)
{
    recording *self = state;
    self->position = 0;
    return self->file.samples.rewind(self->file.samples.state, error);
}

static void close_recording(void *state)
{
    recording *self = state;
    if (self->file.samples.close)
        self->file.samples.close(self->file.samples.state);
    aw_buffer_close(&self->file.input);
    free(self);
}

/* Naming a channel does not pick it out of a wide capture, as a user might well expect. */
static void warn_if_elsewhere(aw_file *file)
{
    const double offset_hz = file->config->frequency_hz - file->tuning.centre_hz;
    if (fabs(offset_hz - file->config->offset_hz) > 1e6)
        aw_fail(aw_notices_add(&file->warnings),
                "%s is centred on %.9g MHz, so the channel named lies at --offset %.9gM; pass "
                "that, unless the metadata is wrong",
                file->name, 1e-6 * file->tuning.centre_hz, 1e-6 * offset_hz);
}

static void describe(recording *self, aw_backend *backend)
{
    aw_file *file = &self->file;
    aw_source_info *info = &backend->info;
    aw_tuning_complete(&file->tuning, aw_name_tuning(file->config->spec));
    warn_if_elsewhere(file);
    if (isnan(info->sample_rate_hz))
        info->sample_rate_hz = file->tuning.sample_rate_hz;
    info->frequency_hz = channel_centre_hz(file->config, file->tuning.centre_hz);
    info->start_time_ns = file->tuning.start_time_ns;
    info->total_samples = file->samples.info.total_samples;
    self->frequency_hz = info->frequency_hz;
    backend->rewind = file->samples.rewind ? rewind_recording : NULL;
    backend->channel_count = file->channel_count;
    backend->channel_taken = file->channel_taken && file->channel_count > 1;
}

bool aw_file_open(const char *target, const aw_source_config *config, aw_backend *backend,
                  aw_error *error)
{
    recording *self = calloc(1, sizeof *self);
    if (!self)
        return aw_fail(error, "%s: out of memory", target);
    backend->state = self;
    backend->read = read_recording;
    backend->close = close_recording;
    aw_file *file = &self->file;
    *file = start_file(config);
    const aw_file_format *format = identify(file, error);
    if (!format || !format->open(file, error))
        return false;
    if (config->variable && !format->has_variables)
        aw_fail(aw_notices_add(&file->warnings), "%s is %s, so --variable was ignored", file->name,
                format->name);
    describe(self, backend);
    return true;
}
