#include "radio/soapy/stream.h"

#include <SoapySDR/Formats.h>
#include <stdlib.h>

#include "radio/clock.h"
#include "radio/samples.h"
#include "radio/soapy/abilities.h"
#include "radio/soapy/continuity.h"
#include "radio/soapy/library.h"

enum { USUAL_MTU = 8192, MAX_MTU = 1 << 22, MAX_ERRORS_IN_A_ROW = 3 };

/* An unplugged HackRF or Pluto shows nothing but timeouts. */
static const double max_silence_s = 3;

struct aw_stream {
    const aw_setup *setup;
    SoapySDRStream *handle;
    bool active;
    aw_sample_format format;
    uint8_t *block;
    size_t block_capacity; /* in samples, like the next three */
    size_t block_count;
    size_t block_taken;
    uint64_t to_discard;
    aw_continuity continuity;
    int errors_in_a_row;
    bool silent; /* the latest read brought nothing */
    double silent_since_s;
};

static bool try_format(aw_stream *self, const char *name, double full_scale,
                       const SoapySDRKwargs *settings)
{
    if (!aw_sample_format_parse(name, &self->format))
        return false;
    self->format.big_endian = __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__;
    self->format.full_scale = isfinite(full_scale) ? full_scale : 0;
    const size_t channel = 0;
    self->handle =
        SoapySDRDevice_setupStream(self->setup->device, SOAPY_SDR_RX, name, &channel, 1, settings);
    return self->handle || aw_setup_blame_driver(self->setup, "set up the stream");
}

/* The native format spares the driver a conversion, and has a known full scale. A driver that
 * names none is answered for by the library, so it counts only if it is also listed. */
static bool open_in_best_format(aw_stream *self, const SoapySDRKwargs *settings)
{
    const SoapySDRDevice *device = self->setup->device;
    double full_scale = 0;
    char *native = SoapySDRDevice_getNativeStreamFormat(device, SOAPY_SDR_RX, 0, &full_scale);
    const bool opened = native &&
                        *aw_soapy_names(device, SoapySDRDevice_getStreamFormats, native).match &&
                        try_format(self, native, full_scale, settings);
    SoapySDR_free(native);
    return opened || try_format(self, SOAPY_SDR_CF32, 1, settings) ||
           try_format(self, SOAPY_SDR_CS16, 0, settings);
}

static bool open_handle(aw_stream *self, const SoapySDRKwargs *device_arguments)
{
    SoapySDRKwargs settings = aw_soapy_pairs(self->setup->config->stream_settings);
    /* Over UDP, SoapyRemote loses packets at these rates. */
    if (SoapySDRKwargs_get(device_arguments, "remote") &&
        !SoapySDRKwargs_get(&settings, "remote:prot")) {
        const char *protocol = SoapySDRKwargs_get(device_arguments, "remote:prot");
        (void)SoapySDRKwargs_set(&settings, "remote:prot", protocol ? protocol : "tcp");
    }
    const bool opened = open_in_best_format(self, &settings);
    SoapySDRKwargs_clear(&settings);
    return opened;
}

/* Whole transfers, since a HackRF that overflows drops the rest of one that is partly read. Small
 * ones are taken several at a time. */
static bool allocate_block(aw_stream *self)
{
    size_t mtu = SoapySDRDevice_getStreamMTU(self->setup->device, self->handle);
    if (mtu == 0 || mtu > MAX_MTU)
        mtu = USUAL_MTU;
    const size_t transfers = aw_pacer_block(self->setup->sample_rate_hz, MAX_MTU) / mtu;
    self->block_capacity = mtu * (transfers > 1 ? transfers : 1);
    self->block = calloc(self->block_capacity, aw_sample_bytes(self->format));
    return self->block || aw_fail(self->setup->error, "out of memory");
}

static bool activate(aw_stream *self)
{
    const int status = SoapySDRDevice_activateStream(self->setup->device, self->handle, 0, 0, 0);
    if (SoapySDRDevice_lastStatus() != 0)
        return aw_setup_blame_driver(self->setup, "start the stream");
    self->active = status == 0;
    return self->active ||
           aw_fail(self->setup->error, "cannot start the stream: %s", SoapySDR_errToStr(status));
}

aw_stream *aw_stream_start(const aw_setup *setup, const SoapySDRKwargs *device_arguments)
{
    aw_stream *self = calloc(1, sizeof *self);
    if (!self) {
        aw_fail(setup->error, "out of memory");
        return NULL;
    }
    self->setup = setup;
    self->continuity.sample_rate_hz = setup->sample_rate_hz;
    if (open_handle(self, device_arguments) && allocate_block(self))
        return self;
    aw_stream_stop(self);
    return NULL;
}

void aw_stream_stop(aw_stream *stream)
{
    if (!stream)
        return;
    if (stream->active)
        (void)SoapySDRDevice_deactivateStream(stream->setup->device, stream->handle, 0, 0);
    if (stream->handle)
        (void)SoapySDRDevice_closeStream(stream->setup->device, stream->handle);
    free(stream->block);
    free(stream);
}

/* Returns false once the radio counts as lost. */
static bool bear_with(aw_stream *self, int status, double asked_s)
{
    const bool loss = status == SOAPY_SDR_OVERFLOW || status == SOAPY_SDR_CORRUPTION;
    const bool failure = !loss && status != SOAPY_SDR_TIMEOUT && status != 0;
    self->continuity.overflow |= loss || failure;
    self->errors_in_a_row = failure ? self->errors_in_a_row + 1 : 0;
    if (self->errors_in_a_row == MAX_ERRORS_IN_A_ROW) {
        if (SoapySDRDevice_lastStatus() != 0)
            return aw_setup_blame_driver(self->setup, "read");
        return aw_fail(self->setup->error, "cannot read: %s", SoapySDR_errToStr(status));
    }
    /* Timed from the first empty read's end, so that a suspended process does not blame the radio.
     */
    if (!self->silent) {
        self->silent = true;
        self->silent_since_s = aw_clock_now_s();
        return true;
    }
    const double silence_s = asked_s - self->silent_since_s;
    if (silence_s > max_silence_s)
        return aw_fail(self->setup->error, "no samples for %g s", max_silence_s);
    /* Some drivers return at once instead of waiting. The longer the silence, the longer the nap.
     */
    aw_clock_wait_until(asked_s + fmin(fmax(silence_s / 8, 100e-6), 0.05));
    return true;
}

static bool fetch_block(aw_stream *self)
{
    /* Not before now, or the radio would overflow while the rest of the program gets ready. */
    if (!self->active && !activate(self))
        return false;
    const double asked_s = aw_clock_now_s();
    void *buffers[] = {self->block};
    int flags = 0;
    long long time_ns = 0;
    const int status =
        SoapySDRDevice_readStream(self->setup->device, self->handle, buffers, self->block_capacity,
                                  &flags, &time_ns, 1000L * AW_MAX_WAIT_MS);
    self->continuity.overflow |= aw_soapy_take_packet_loss();
    if (status <= 0)
        return bear_with(self, status, asked_s);
    if ((size_t)status > self->block_capacity)
        return aw_fail(self->setup->error, "the driver returned more samples than were asked for");

    self->errors_in_a_row = 0;
    self->silent = false;
    self->block_count = (size_t)status;
    self->block_taken = 0;
    const aw_block block = {.count = self->block_count,
                            .has_time = (flags & SOAPY_SDR_HAS_TIME) != 0,
                            .time_ns = time_ns,
                            .arrival_s = aw_clock_now_s()};
    aw_continuity_follow(&self->continuity, &block, self->setup->notices);
    return true;
}

aw_read aw_stream_read(aw_stream *stream, aw_cf *samples, size_t capacity)
{
    if (stream->block_taken == stream->block_count && !fetch_block(stream))
        return (aw_read){.status = AW_READ_FAILED};
    const size_t left = stream->block_count - stream->block_taken;
    if (left == 0)
        return (aw_read){.status = AW_READ_SAMPLES};

    const aw_read read = {.status = AW_READ_SAMPLES,
                          .count = left < capacity ? left : capacity,
                          .overflow = stream->continuity.overflow,
                          .lost_samples = stream->continuity.lost_samples};
    stream->continuity.overflow = false;
    stream->continuity.lost_samples = 0;
    if (stream->to_discard > 0) {
        const size_t dropped = left < stream->to_discard ? left : (size_t)stream->to_discard;
        stream->to_discard -= dropped;
        stream->block_taken += dropped;
        return (aw_read){.status = AW_READ_SAMPLES};
    }
    uint8_t *stored = stream->block + stream->block_taken * aw_sample_bytes(stream->format);
    aw_samples_decode(stream->format, stored, read.count, samples);
    stream->block_taken += read.count;
    return read;
}

void aw_stream_discard(aw_stream *stream, double duration_s)
{
    /* The rest of this block, the one being filled, and those that the time stands for. */
    stream->block_taken = stream->block_count;
    stream->to_discard =
        stream->block_capacity + (uint64_t)(duration_s * stream->setup->sample_rate_hz);
    aw_continuity_excuse(&stream->continuity);
}
