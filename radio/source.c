#include "radio/source.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "radio/backend.h"
#include "radio/bytes.h"
#include "radio/channel.h"
#include "radio/clock.h"
#include "radio/corrections.h"
#include "radio/file/file.h"
#include "radio/samples.h"
#include "radio/soapy/library.h"
#include "radio/text.h"

enum { TEXT_FIELD_COUNT = 9 };

struct aw_source {
    aw_source_config config;
    char *texts[TEXT_FIELD_COUNT]; /* the source's own copies, which `config` points to */
    aw_backend backend;
    aw_corrections corrections;
    bool paced;
    aw_pacer pacer;
    bool pass_had_samples; /* an empty recording is not looped */
};

typedef struct {
    aw_backend_opener *open;
    const char *target;
} route;

static const char *after_prefix(const char *spec, const char *prefix)
{
    return strncasecmp(spec, prefix, strlen(prefix)) == 0 ? spec + strlen(prefix) : NULL;
}

static route find_route(const aw_source_config *config)
{
    const char *spec = config->spec;
    if (after_prefix(spec, "soapy:"))
        return (route){aw_soapy_open, after_prefix(spec, "soapy:")};
    if (after_prefix(spec, "zmq:"))
        return (route){aw_zeromq_open, after_prefix(spec, "zmq:")};
    if (strcasecmp(spec, "sim") == 0)
        return (route){aw_simulated_open, spec};
    return (route){aw_file_open, spec};
}

/* A recording may hold only part of its channel. But with an offset of a quarter of the width and
 * no --rate, it is likelier that the rate was forgotten. */
static bool check_rate(const aw_source_config *config, double sample_rate_hz, aw_error *error)
{
    const aw_frontend_config frontend = aw_frontend_for(config, sample_rate_hz);
    const bool doubtful = isnan(config->sample_rate_hz) &&
                          4 * fabs(config->offset_hz) >= 1e6 * config->channel_width_mhz;
    const char *problem =
        doubtful ? aw_rate_problem(config, sample_rate_hz) : aw_frontend_problem(&frontend);
    return !problem || aw_fail(error,
                               "%s: cannot take a %d MHz channel from %.9g MS/s: %s; check --rate, "
                               "--channel-width and --offset",
                               aw_bytes_name(config->spec), config->channel_width_mhz,
                               1e-6 * sample_rate_hz, problem);
}

/* Works out the frequency that a channel's number, or the first of a list, stands for. */
static bool resolve_channel(aw_source_config *config, aw_error *error)
{
    if ((config->channel != NULL) + (config->scan != NULL) + !isnan(config->frequency_hz) > 1)
        return aw_fail(error, "--channel, --frequency and --scan each say where to listen; give "
                              "only one of them");
    if (config->channel)
        return aw_channel_frequency(config->channel, config->channel_width_mhz,
                                    &config->frequency_hz, error);
    if (config->scan) {
        aw_channel_list list;
        if (!aw_channel_list_parse(config->scan, config->channel_width_mhz, &list, error))
            return false;
        config->frequency_hz = list.frequencies_hz[0];
    }
    return true;
}

static bool check_pairs(const char *option, const char *pairs, const char *example, aw_error *error)
{
    for (const char *pair = pairs; pair && *pair; pair += strspn(pair, ", ")) {
        const size_t length = strcspn(pair, ",");
        const size_t key_length = strcspn(pair, "=");
        if (key_length == 0 || key_length >= length)
            return aw_fail(error, "%s cannot be '%.80s'; write it like %s", option, pairs, example);
        pair += length;
    }
    return true;
}

static bool resolve(aw_source_config *config, aw_error *error)
{
    if (isnan(config->offset_hz))
        config->offset_hz = 0;
    if (isnan(config->ppm))
        config->ppm = 0;
    aw_sample_format format;
    if (config->format && !aw_file_is_format(config->format) &&
        !aw_sample_format_option(config->format, &format, error))
        return false;
    if (config->scan && !after_prefix(config->spec, "soapy:"))
        return aw_fail(error, "--scan needs a radio to retune; give --input soapy:…, or --channel");
    return aw_corrections_check(config, error) && resolve_channel(config, error) &&
           (isnan(config->sample_rate_hz) || check_rate(config, config->sample_rate_hz, error)) &&
           check_pairs("--stage-gains", config->stage_gains, "LNA=24,VGA=20", error) &&
           check_pairs("--device-settings", config->device_settings, "bias_tx=true", error) &&
           check_pairs("--stream-settings", config->stream_settings, "buffers=32", error);
}

bool aw_source_check(const aw_source_config *config, aw_error *error)
{
    aw_source_config resolved = *config;
    return resolve(&resolved, error) &&
           (find_route(config).open != aw_file_open || aw_file_check(&resolved, error));
}

bool aw_source_check_present(const aw_source_config *config, aw_error *error)
{
    const route way = find_route(config);
    if (way.open == aw_soapy_open)
        return aw_soapy_check_installed(way.target, error);
    if (way.open != aw_file_open || aw_bytes_is_stream(config->spec))
        return true;
    aw_source *source = aw_source_open(config, error);
    aw_source_close(source);
    return source != NULL;
}

/* A driver may be told to load firmware, or to replay a recording. */
static bool is_among_arguments(const char *text, const char *path)
{
    SoapySDRKwargs arguments = aw_soapy_device_arguments(text);
    bool found = false;
    for (size_t i = 0; i < arguments.size && !found; i++)
        found = aw_bytes_is_file(arguments.vals[i], path);
    SoapySDRKwargs_clear(&arguments);
    return found;
}

bool aw_source_reads_file(const aw_source_config *config, const char *path)
{
    const route way = find_route(config);
    if (way.open == aw_soapy_open)
        return is_among_arguments(way.target, path);
    return way.open == aw_file_open && aw_file_is_part(config->spec, path);
}

static bool copy_texts(aw_source *source, aw_error *error)
{
    aw_source_config *config = &source->config;
    const char **fields[TEXT_FIELD_COUNT] = {
        &config->spec,     &config->format,      &config->channel,         &config->scan,
        &config->antenna,  &config->stage_gains, &config->device_settings, &config->stream_settings,
        &config->variable,
    };
    for (size_t i = 0; i < TEXT_FIELD_COUNT; i++) {
        if (!*fields[i])
            continue;
        source->texts[i] = strdup(*fields[i]);
        if (!source->texts[i])
            return aw_fail(error, "%s: out of memory", config->spec);
        *fields[i] = source->texts[i];
    }
    return true;
}

static bool plan_corrections(aw_source *source, aw_error *error)
{
    const aw_source_config *config = &source->config;
    const aw_backend *backend = &source->backend;
    size_t channel_count = config->interleaved > 0 ? (size_t)config->interleaved : 1;
    size_t pick = config->interleaved_pick > 0 ? (size_t)config->interleaved_pick : 1;
    if (backend->channel_taken)
        channel_count = pick = 1;
    else if (backend->channel_count > 1)
        channel_count = backend->channel_count;
    if (pick > channel_count)
        return aw_fail(error, "%s has no channel %zu; say how many it holds with --interleaved",
                       aw_bytes_name(config->spec), pick);
    source->corrections = (aw_corrections){.channel_count = channel_count,
                                           .channel = pick - 1,
                                           .q_delay = config->q_delay,
                                           .swap_iq = config->swap_iq};
    aw_source_info *info = &source->backend.info;
    info->total_samples = aw_corrections_total(&source->corrections, info->total_samples);
    return true;
}

static bool open_backend(aw_source *source, aw_error *error)
{
    const aw_source_config *config = &source->config;
    aw_backend *backend = &source->backend;
    aw_source_info *info = &backend->info;
    info->sample_rate_hz = config->sample_rate_hz;
    info->frequency_hz = config->frequency_hz;
    const route way = find_route(config);
    if (!way.open(way.target, config, backend, error) || !plan_corrections(source, error))
        return false;
    if (isnan(info->sample_rate_hz))
        info->sample_rate_hz = 1e6 * config->channel_width_mhz;
    if (!check_rate(config, info->sample_rate_hz, error))
        return false;
    if (config->loop && !backend->rewind && !info->live && !info->simulated)
        return aw_fail(error, "%s cannot be read twice; leave out --loop, or name a recording",
                       aw_bytes_name(config->spec));
    source->paced = !info->live && (config->realtime || info->simulated);
    info->live |= source->paced;
    if (config->loop)
        info->total_samples = 0;
    return true;
}

aw_source *aw_source_open(const aw_source_config *config, aw_error *error)
{
    aw_source *source = calloc(1, sizeof *source);
    if (!source) {
        aw_fail(error, "%s: out of memory", config->spec);
        return NULL;
    }
    source->config = *config;
    if (!copy_texts(source, error) || !resolve(&source->config, error) ||
        !open_backend(source, error)) {
        aw_text_make_printable(error->text);
        aw_source_close(source);
        return NULL;
    }
    return source;
}

void aw_source_close(aw_source *source)
{
    if (!source)
        return;
    if (source->backend.close)
        source->backend.close(source->backend.state);
    for (size_t i = 0; i < TEXT_FIELD_COUNT; i++)
        free(source->texts[i]);
    free(source);
}

const aw_source_info *aw_source_describe(const aw_source *source)
{
    return &source->backend.info;
}

bool aw_source_is_opening(const aw_source *source)
{
    return atomic_load(&source->backend.opening);
}

static aw_read start_again(aw_source *source, aw_read last, aw_error *notice)
{
    source->pass_had_samples = false;
    aw_corrections_restart(&source->corrections);
    if (!source->backend.rewind(source->backend.state, notice))
        return AW_FAILED_READ;
    last.status = AW_READ_SAMPLES;
    return last;
}

aw_read aw_source_read(aw_source *source, aw_cf *samples, size_t capacity, aw_error *notice)
{
    const aw_backend *backend = &source->backend;
    if (capacity == 0)
        return (aw_read){.status = AW_READ_SAMPLES};
    if (source->paced)
        capacity = aw_pacer_block(backend->info.sample_rate_hz, capacity);
    aw_read read = backend->read(backend->state, samples, capacity, notice);
    read = aw_corrections_apply(&source->corrections, read, samples);
    source->pass_had_samples |= read.count > 0;
    if (read.status == AW_READ_END && source->config.loop && source->pass_had_samples)
        read = start_again(source, read, notice);
    if (source->paced && read.count > 0)
        aw_pacer_release(&source->pacer, backend->info.sample_rate_hz, read.count);
    if (read.has_notice)
        aw_text_make_printable(notice->text);
    return read;
}
