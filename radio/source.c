#include "radio/source.h"

#include <stdlib.h>
#include <string.h>

#include "radio/backend.h"
#include "radio/channel.h"
#include "radio/clock.h"
#include "radio/text.h"

struct aw_source {
    aw_source_config config;
    aw_backend backend;
    bool paced;
    aw_pacer pacer;
    bool pass_had_samples; /* an empty recording is not looped */
};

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

bool aw_source_check(const aw_source_config *config, aw_error *error)
{
    aw_source_config resolved = *config;
    return resolve_channel(&resolved, error);
}

static bool open_backend(aw_source *source, aw_error *error)
{
    const aw_source_config *config = &source->config;
    aw_backend *backend = &source->backend;
    backend->info.sample_rate_hz = config->sample_rate_hz;
    backend->info.frequency_hz = config->frequency_hz;
    if (!aw_raw_open(config->spec, config, backend, error))
        return false;
    if (config->loop && !backend->rewind)
        return aw_fail(error, "%s cannot be read twice; leave out --loop, or name a recording",
                       config->spec);
    source->paced = config->realtime && !backend->info.live;
    backend->info.live |= source->paced;
    if (config->loop)
        backend->info.total_samples = 0;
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
    if (!resolve_channel(&source->config, error) || !open_backend(source, error)) {
        aw_text_make_printable(error->text);
        aw_source_close(source);
        return NULL;
    }
    return source;
}

void aw_source_close(aw_source *source)
{
    if (source && source->backend.close)
        source->backend.close(source->backend.state);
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
    source->pass_had_samples |= read.count > 0;
    if (read.status == AW_READ_END && source->config.loop && source->pass_had_samples)
        read = start_again(source, read, notice);
    if (source->paced && read.count > 0)
        aw_pacer_release(&source->pacer, backend->info.sample_rate_hz, read.count);
    if (read.has_notice)
        aw_text_make_printable(notice->text);
    return read;
}
