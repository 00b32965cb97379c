/* A SoapySDR radio as a source: opened when it is there, waited for when it is not. */
#include <stdlib.h>
#include <string.h>

#include "radio/backend.h"
#include "radio/clock.h"
#include "radio/soapy/driver_process.h"
#include "radio/soapy/library.h"
#include "radio/soapy/status.h"

static const double default_frequency_hz = 2437e6; /* channel 6: every suitable radio reaches it */
static const double first_retry_s = 0.25;
static const double longest_retry_s = 8;
/* A radio that lasted this long is tried again promptly, whatever went before. */
static const double healthy_s = 5;

/* How long a remote radio's driver may take before its server counts as dead. */
enum { REMOTE_READ_S = 3, REMOTE_START_S = 10, REMOTE_OPEN_S = 150 };

typedef struct {
    aw_backend *backend;
    const aw_source_config *config;
    const char *target;
    aw_driver_request request;
    aw_driver_process driver;
    aw_notices notices;
    aw_radio_failure failure;
    aw_radio_failure failure_told; /* no cause unless the radio is missing, and the log knows why */
    double retry_s;
    double retry_at_s;

    bool remote;
    int patience_s;
    int waits; /* for the next message. Unlike time, they stop while the process is suspended */
    aw_driver_samples unread;
    uint64_t delivered; /* since it was opened */
    double reported_hz;
} radio;

static bool is_missing(const radio *self)
{
    return *self->failure_told.cause.text != '\0';
}

/* Closing a radio can take longer than a read may. */
static void disconnect(radio *self)
{
    atomic_store(&self->backend->opening, true);
    aw_driver_process_stop(&self->driver);
    atomic_store(&self->backend->opening, false);
    self->unread.block.count = 0;
}

/* Returns false if there is no message yet. A local driver that hangs is waited for here, so that
 * the caller's own watch on its reads sees the hang. A remote one hangs whenever its server dies,
 * which is an outage like any other. */
static bool next_message(radio *self, aw_driver_message *message)
{
    while (!aw_driver_process_receive(&self->driver, message)) {
        if (!self->remote)
            continue;
        if (++self->waits * AW_MAX_WAIT_MS < 1000 * self->patience_s)
            return false;
        aw_driver_process_kill(&self->driver);
        *message = (aw_driver_message){AW_DRIVER_FAILED, .failure.remedy = {AW_REMEDY_FOR_SERVER}};
        aw_fail(&message->failure.cause, "no answer from its server for %d s", self->patience_s);
        break;
    }
    self->waits = 0;
    return true;
}

/* Acts on the next message, if one comes. Returns false if it is of a failure. */
static bool follow_driver(radio *self)
{
    aw_driver_message message;
    if (!next_message(self, &message))
        return true;
    switch (message.kind) {
    case AW_DRIVER_OPENED:
        self->remote = message.opened.remote;
        self->patience_s = REMOTE_START_S;
        break;
    case AW_DRIVER_RETUNING:
        self->patience_s = REMOTE_START_S;
        break;
    case AW_DRIVER_SAMPLES:
        self->unread = message.samples;
        self->patience_s = REMOTE_READ_S;
        break;
    case AW_DRIVER_WARNING:
        *aw_notices_add(&self->notices) = message.warning;
        break;
    case AW_DRIVER_FAILED:
        self->failure = message.failure;
        return false;
    }
    return true;
}

static bool connect_radio(radio *self)
{
    self->delivered = 0;
    self->patience_s = REMOTE_OPEN_S;
    self->failure = (aw_radio_failure){.remedy = {"mount /proc, or raise the limits on processes"}};
    if (!aw_driver_process_start(&self->driver, self->target, &self->request, &self->failure.cause))
        return false;
    while (!self->driver.ring) {
        if (!follow_driver(self))
            return false;
    }
    self->request.seen_before = true;
    return true;
}

/* Tells the log once for each cause, however many attempts it spoils. */
static void tell_of_failure(radio *self)
{
    const aw_radio_failure *failure = &self->failure;
    const bool has_logged = *failure->logged.text;
    self->notices.count = 0; /* they would come again with every attempt */
    if (strcmp(failure->cause.text, self->failure_told.cause.text) != 0 ||
        strcmp(failure->remedy.text, self->failure_told.remedy.text) != 0)
        aw_fail(aw_notices_add(&self->notices),
                "%.125s%s%.100s%s; waiting for the radio, so %.150s", failure->cause.text,
                has_logged ? " (" : "", failure->logged.text, has_logged ? ")" : "",
                failure->remedy.text);
    self->failure_told = *failure;
}

static void wait_for_radio(radio *self)
{
    disconnect(self);
    if ((double)self->delivered > healthy_s * self->backend->info.sample_rate_hz)
        self->retry_s = first_retry_s;
    self->retry_at_s = aw_clock_now_s() + self->retry_s;
    self->retry_s = fmin(2 * self->retry_s, longest_retry_s);
    tell_of_failure(self);
}

static aw_read_status reconnect(radio *self)
{
    aw_clock_wait_until(self->retry_at_s);
    if (aw_clock_now_s() < self->retry_at_s || self->notices.count > 0)
        return AW_READ_WAITING;
    atomic_store(&self->backend->opening, true);
    const bool connected = connect_radio(self);
    atomic_store(&self->backend->opening, false);
    if (!connected && self->failure.refused) {
        disconnect(self);
        return AW_READ_FAILED;
    }
    const double sample_rate_hz = self->driver.opened.sample_rate_hz;
    if (!connected) {
        wait_for_radio(self);
    } else if (sample_rate_hz != self->backend->info.sample_rate_hz) {
        disconnect(self);
        self->notices.count = 0;
        aw_fail(aw_notices_add(&self->notices), "the radio is here, at %.9g MS/s",
                1e-6 * sample_rate_hz);
        return AW_READ_CHANGED;
    }
    return AW_READ_WAITING;
}

static aw_read take_unread(radio *self, aw_cf *samples, size_t capacity)
{
    aw_driver_process *driver = &self->driver;
    aw_stream_block *block = &self->unread.block;
    aw_read read = {.status = AW_READ_SAMPLES,
                    .count = block->count < capacity ? block->count : capacity,
                    .overflow = block->overflow,
                    .lost_samples = block->lost_samples};
    if (read.lost_samples > 0)
        aw_radio_status_set_estimates_gaps(!block->has_time);
    if (self->unread.frequency_hz != self->reported_hz)
        read.retuned_hz = self->reported_hz = self->unread.frequency_hz;
    aw_samples_decode(driver->opened.format,
                      aw_driver_ring_at(driver->ring, &driver->opened, self->unread.position),
                      read.count, samples);
    *block = (aw_stream_block){.count = block->count - read.count};
    self->unread.position += read.count;
    atomic_store(&driver->ring->released, self->unread.position);
    self->delivered += read.count;
    return read;
}

static aw_read receive(radio *self, aw_cf *samples, size_t capacity)
{
    if (self->unread.block.count == 0 && !follow_driver(self))
        wait_for_radio(self);
    /* A radio that opens but stays silent is not back yet. */
    if (self->unread.block.count == 0)
        return (aw_read){.status = is_missing(self) ? AW_READ_WAITING : AW_READ_SAMPLES};
    if (is_missing(self)) {
        *self->failure_told.cause.text = '\0';
        aw_fail(aw_notices_add(&self->notices), "the radio is receiving");
        aw_radio_status_describe(&self->driver.opened.description);
    }
    return take_unread(self, samples, capacity);
}

/* Warnings about a radio that has been opened again wait until it proves to work. */
static bool take_warning(radio *self, const aw_read *read, aw_error *line)
{
    return !(self->driver.ring && read->status == AW_READ_WAITING) &&
           aw_notices_take(&self->notices, line);
}

static bool name_radio(const radio *self, const aw_error *line, aw_error *named)
{
    return aw_fail(named, "%.100s: %.408s", self->config->spec, line->text);
}

static aw_read read_radio(void *state, aw_cf *samples, size_t capacity, aw_error *notice)
{
    radio *self = state;
    aw_read read =
        self->driver.ring ? receive(self, samples, capacity) : (aw_read){.status = reconnect(self)};
    aw_error warning;
    const bool failed = read.status == AW_READ_FAILED;
    read.has_notice = failed || take_warning(self, &read, &warning);
    if (read.has_notice)
        name_radio(self, failed ? &self->failure.cause : &warning, notice);
    return read;
}

static void close_radio(void *state)
{
    disconnect(state);
    aw_radio_status_set_estimates_gaps(false);
    free(state);
}

static bool names_remote_radio(const char *target)
{
    SoapySDRKwargs arguments = aw_soapy_device_arguments(target);
    const bool remote = aw_soapy_is_remote(&arguments);
    SoapySDRKwargs_clear(&arguments);
    return remote;
}

static bool list_channels(radio *self, aw_error *error)
{
    const aw_source_config *config = self->config;
    if (config->scan)
        return aw_channel_list_parse(config->scan, config->channel_width_mhz,
                                     &self->request.channels, error);
    self->request.channels.count = 1;
    self->request.channels.frequencies_hz[0] =
        isnan(config->frequency_hz) ? default_frequency_hz : config->frequency_hz;
    return true;
}

bool aw_soapy_open(const char *target, const aw_source_config *config, aw_backend *backend,
                   aw_error *error)
{
    radio *self = calloc(1, sizeof *self);
    if (!self)
        return aw_fail(error, "%s: out of memory", config->spec);
    self->backend = backend;
    self->config = config;
    self->target = target;
    self->request.config = *config;
    self->remote = names_remote_radio(target);
    self->retry_s = first_retry_s;
    backend->state = self;
    backend->read = read_radio;
    backend->close = close_radio;
    if (!list_channels(self, error))
        return false;

    aw_source_info *info = &backend->info;
    info->live = true;
    info->frequency_hz = self->reported_hz = self->request.channels.frequencies_hz[0];
    if (isnan(info->sample_rate_hz))
        info->sample_rate_hz = aw_least_rate_hz(config);
    if (connect_radio(self)) {
        info->sample_rate_hz = self->driver.opened.sample_rate_hz;
        aw_radio_status_describe(&self->driver.opened.description);
    } else if (self->failure.refused) {
        return name_radio(self, &self->failure.cause, error);
    } else {
        wait_for_radio(self);
    }
    if (isnan(config->frequency_hz))
        aw_fail(aw_notices_add(&self->notices), "listening on channel 6; choose with --channel");
    return true;
}
