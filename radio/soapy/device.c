/* A SoapySDR radio as a source: opened when it is there, waited for when it is not. */
#include <stdlib.h>
#include <string.h>

#include "radio/backend.h"
#include "radio/clock.h"
#include "radio/soapy/library.h"
#include "radio/soapy/stream.h"

static const double default_frequency_hz = 2437e6; /* channel 6: every suitable radio reaches it */
static const double default_dwell_s = 0.25;        /* two beacon intervals and a little */
static const double settling_s = 0.01;
static const double first_retry_s = 0.25;
static const double longest_retry_s = 8;
/* A radio that lasted this long is tried again promptly, whatever went before. */
static const double healthy_s = 5;

typedef struct {
    aw_backend *backend;
    const aw_source_config *config;
    SoapySDRKwargs arguments;
    aw_setup setup; /* its device is NULL while there is none */
    aw_stream *stream;
    aw_notices notices;
    aw_error cause;
    aw_error cause_told; /* empty unless the radio is missing, and the log has heard why */
    double retry_s;
    double retry_at_s;
    uint64_t delivered; /* since it was opened */
    aw_channel_list channels;
    size_t channel;
    uint64_t dwelt; /* samples on this channel */
    double reported_hz;
} radio;

static void disconnect(radio *self)
{
    aw_stream_stop(self->stream);
    self->stream = NULL;
    /* Only once it is unmade does the library open the hardware anew. */
    if (self->setup.device)
        (void)SoapySDRDevice_unmake(self->setup.device);
    self->setup.device = NULL;
}

static bool connect_radio(radio *self)
{
    aw_setup *setup = &self->setup;
    *setup = (aw_setup){.config = self->config, .notices = &self->notices, .error = &self->cause};
    self->delivered = self->dwelt = self->channel = 0;
    setup->device = aw_soapy_make(&self->arguments, &self->cause);
    if (!setup->device) {
        setup->refused =
            !aw_soapy_check_driver(SoapySDRKwargs_get(&self->arguments, "driver"), &self->cause);
        return false;
    }
    if (aw_setup_apply(setup, &self->channels))
        self->stream = aw_stream_start(setup, &self->arguments);
    return self->stream != NULL;
}

/* Tells the log once for each cause, however many attempts it spoils. */
static void wait_for_radio(radio *self)
{
    disconnect(self);
    if ((double)self->delivered > healthy_s * self->backend->info.sample_rate_hz)
        self->retry_s = first_retry_s;
    self->retry_at_s = aw_clock_now_s() + self->retry_s;
    self->retry_s = fmin(2 * self->retry_s, longest_retry_s);

    aw_error logged = {""};
    const bool has_logged = aw_soapy_take_message(&logged);
    self->notices.count = 0; /* they would come again with every attempt */
    if (strcmp(self->cause.text, self->cause_told.text) != 0)
        aw_fail(aw_notices_add(&self->notices),
                "%.170s%s%.150s%s; waiting for the radio, so check "
                "its cable and permissions",
                self->cause.text, has_logged ? " (" : "", logged.text, has_logged ? ")" : "");
    self->cause_told = self->cause;
}

static aw_read_status reconnect(radio *self)
{
    aw_clock_wait_until(self->retry_at_s);
    if (aw_clock_now_s() < self->retry_at_s || self->notices.count > 0)
        return AW_READ_WAITING;
    atomic_store(&self->backend->opening, true);
    const bool connected = connect_radio(self);
    atomic_store(&self->backend->opening, false);
    if (!connected && self->setup.refused) {
        disconnect(self);
        return AW_READ_FAILED;
    }
    if (!connected) {
        wait_for_radio(self);
    } else if (self->setup.sample_rate_hz != self->backend->info.sample_rate_hz) {
        disconnect(self);
        self->notices.count = 0;
        aw_fail(aw_notices_add(&self->notices), "the radio is here, at %.9g MS/s",
                1e-6 * self->setup.sample_rate_hz);
        return AW_READ_CHANGED;
    }
    return AW_READ_WAITING;
}

/* Samples left to take before it is time for the next channel. */
static uint64_t dwell_left(const radio *self)
{
    if (self->channels.count == 1)
        return UINT64_MAX;
    const double dwell_s = self->config->dwell_s > 0 ? self->config->dwell_s : default_dwell_s;
    return (uint64_t)ceil(dwell_s * self->setup.sample_rate_hz) - self->dwelt;
}

static bool tune_to_next(radio *self)
{
    self->channel = (self->channel + 1) % self->channels.count;
    self->dwelt = 0;
    const double began_s = aw_clock_now_s();
    if (!aw_setup_tune(&self->setup, self->channels.frequencies_hz[self->channel]))
        return false;
    aw_stream_discard(self->stream, aw_clock_now_s() - began_s + settling_s);
    return true;
}

static aw_read receive(radio *self, aw_cf *samples, size_t capacity)
{
    aw_read read = {.status = AW_READ_FAILED};
    if (dwell_left(self) > 0 || tune_to_next(self))
        read = aw_stream_read(self->stream, samples,
                              dwell_left(self) < capacity ? (size_t)dwell_left(self) : capacity);
    if (read.status == AW_READ_FAILED)
        wait_for_radio(self);
    /* A radio that opens but stays silent is not back yet. */
    if (read.count == 0)
        return (aw_read){.status = *self->cause_told.text ? AW_READ_WAITING : AW_READ_SAMPLES};
    if (*self->cause_told.text) {
        *self->cause_told.text = '\0';
        aw_fail(aw_notices_add(&self->notices), "the radio is receiving");
    }
    self->delivered += read.count;
    self->dwelt += read.count;
    const double frequency_hz = self->channels.frequencies_hz[self->channel];
    if (frequency_hz != self->reported_hz)
        read.retuned_hz = self->reported_hz = frequency_hz;
    return read;
}

/* Warnings about a radio that has been opened again wait until it proves to work. */
static bool take_warning(radio *self, const aw_read *read, aw_error *line)
{
    if (self->stream && read->status == AW_READ_WAITING)
        return false;
    return aw_notices_take(&self->notices, line) ||
           (read->count > 0 && aw_soapy_take_message(line));
}

static bool name_radio(const radio *self, const aw_error *line, aw_error *named)
{
    return aw_fail(named, "%.100s: %.400s", self->config->spec, line->text);
}

static aw_read read_radio(void *state, aw_cf *samples, size_t capacity, aw_error *notice)
{
    radio *self = state;
    aw_read read =
        self->stream ? receive(self, samples, capacity) : (aw_read){.status = reconnect(self)};
    aw_error warning;
    const bool failed = read.status == AW_READ_FAILED;
    read.has_notice = failed || take_warning(self, &read, &warning);
    if (read.has_notice)
        name_radio(self, failed ? &self->cause : &warning, notice);
    return read;
}

static void close_radio(void *state)
{
    radio *self = state;
    disconnect(self);
    SoapySDRKwargs_clear(&self->arguments);
    free(self);
}

static bool list_channels(radio *self, aw_error *error)
{
    const aw_source_config *config = self->config;
    if (config->scan)
        return aw_channel_list_parse(config->scan, config->channel_width_mhz, &self->channels,
                                     error);
    self->channels.count = 1;
    self->channels.frequencies_hz[0] =
        isnan(config->frequency_hz) ? default_frequency_hz : config->frequency_hz;
    return true;
}

bool aw_soapy_open(const char *target, const aw_source_config *config, aw_backend *backend,
                   aw_error *error)
{
    radio *self = calloc(1, sizeof *self);
    if (!self)
        return aw_fail(error, "%s: out of memory", config->spec);
    aw_soapy_capture_log();
    self->backend = backend;
    self->config = config;
    self->arguments = aw_soapy_device_arguments(target);
    self->retry_s = first_retry_s;
    backend->state = self;
    backend->read = read_radio;
    backend->close = close_radio;
    if (!list_channels(self, error))
        return false;

    aw_source_info *info = &backend->info;
    info->live = true;
    info->frequency_hz = self->reported_hz = self->channels.frequencies_hz[0];
    if (isnan(info->sample_rate_hz))
        info->sample_rate_hz = aw_least_rate_hz(config);
    if (connect_radio(self))
        info->sample_rate_hz = self->setup.sample_rate_hz;
    else if (self->setup.refused)
        return name_radio(self, &self->cause, error);
    else
        wait_for_radio(self);
    if (isnan(config->frequency_hz))
        aw_fail(aw_notices_add(&self->notices), "listening on channel 6; choose with --channel");
    return true;
}
