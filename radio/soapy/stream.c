#include "radio/soapy/stream.h"

#include <SoapySDR/Formats.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/resource.h>

#include "radio/clock.h"
#include "radio/soapy/abilities.h"
#include "radio/soapy/continuity.h"
#include "radio/soapy/library.h"
#include "radio/soapy/setup/gain.h"
#include "radio/soapy/setup/tuning.h"

enum { USUAL_MTU = 8192, MAX_MTU = 1 << 22, MAX_ERRORS_IN_A_ROW = 3 };

/* An unplugged HackRF or Pluto shows nothing but timeouts. */
static const double max_silence_s = 3;
static const double settling_s = 0.01; /* of a synthesiser */
static const double lag_error_s = 0.005;
/* With more than this in its buffers, a stream is sooner opened anew than read to its end. */
static const double most_to_discard_s = 0.1;
/* What a USRP's transfers hold, which outlive its stream. */
static const double outliving_s = 0.06;

/* The time from activation until the buffers were first empty. */
typedef struct {
    double began_s;
    double ended_s;
    uint64_t samples;
    bool drained;
    double doubt_s; /* how much older the samples may be than their arrival suggests */
} stream_start;

struct aw_stream {
    aw_setup *setup;
    SoapySDRKwargs settings;
    char format_name[16];
    SoapySDRStream *handle;
    bool active;
    stream_start start;
    aw_stream_layout layout;
    /* Samples are discarded until they were on the air after this, and then for `to_discard`. */
    double stale_until_s;
    uint64_t to_discard;
    aw_continuity continuity;
    int errors_in_a_row;
    bool timed_out; /* the latest read found the buffers empty */
    bool silent;    /* the latest read brought nothing */
    double silent_since_s;
};

static bool open_handle(aw_stream *self)
{
    const size_t channel = 0;
    self->handle = SoapySDRDevice_setupStream(self->setup->device, SOAPY_SDR_RX, self->format_name,
                                              &channel, 1, &self->settings);
    return self->handle || aw_setup_blame_driver(self->setup, "set up the stream");
}

static void close_handle(aw_stream *self)
{
    if (self->active)
        (void)SoapySDRDevice_deactivateStream(self->setup->device, self->handle, 0, 0);
    if (self->handle)
        (void)SoapySDRDevice_closeStream(self->setup->device, self->handle);
    self->active = false;
    self->handle = NULL;
}

static bool try_format(aw_stream *self, const char *name, double full_scale)
{
    aw_sample_format *format = &self->layout.format;
    if (!aw_sample_format_parse(name, format))
        return false;
    format->big_endian = __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__;
    format->full_scale = isfinite(full_scale) ? full_scale : 0;
    (void)snprintf(self->format_name, sizeof self->format_name, "%s", name);
    return open_handle(self);
}

/* The native format spares the driver a conversion, and has a known full scale. A driver that
 * names none is answered for by the library, so it counts only if it is also listed. */
static bool open_in_best_format(aw_stream *self)
{
    const SoapySDRDevice *device = self->setup->device;
    double full_scale = 0;
    char *native = SoapySDRDevice_getNativeStreamFormat(device, SOAPY_SDR_RX, 0, &full_scale);
    const bool opened = native &&
                        *aw_soapy_names(device, SoapySDRDevice_getStreamFormats, native).match &&
                        try_format(self, native, full_scale);
    SoapySDR_free(native);
    return opened || try_format(self, SOAPY_SDR_CF32, 1) || try_format(self, SOAPY_SDR_CS16, 0);
}

static void choose_settings(aw_stream *self, const SoapySDRKwargs *device_arguments)
{
    self->settings = aw_soapy_pairs(self->setup->config->stream_settings);
    /* Over UDP, SoapyRemote loses packets at these rates. */
    if (aw_soapy_is_remote(device_arguments)) {
        const char *protocol = SoapySDRKwargs_get(device_arguments, "remote:prot");
        aw_soapy_set_default(&self->settings, "remote:prot", protocol ? protocol : "tcp");
    }
    /* Only a bladeRF has this setting. Its 32 buffers hold 7 ms at 20 MS/s. */
    size_t count = 0;
    SoapySDRArgInfo *listed =
        SoapySDRDevice_getStreamArgsInfo(self->setup->device, SOAPY_SDR_RX, 0, &count);
    if (aw_soapy_lists_key(listed, count, "buflen") &&
        !SoapySDRKwargs_get(&self->settings, "buflen"))
        aw_soapy_set_default(&self->settings, "buffers", "256");
}

/* Whole transfers, since a HackRF that overflows drops the rest of one that is partly read. Small
 * ones are taken several at a time. */
static size_t samples_per_read(const aw_stream *self)
{
    size_t mtu = SoapySDRDevice_getStreamMTU(self->setup->device, self->handle);
    if (mtu == 0 || mtu > MAX_MTU)
        mtu = USUAL_MTU;
    const size_t transfers = aw_pacer_block(self->setup->sample_rate_hz, MAX_MTU) / mtu;
    return mtu * (transfers > 1 ? transfers : 1);
}

static bool activate(aw_stream *self)
{
    self->start = (stream_start){.began_s = aw_clock_unslewed_s()};
    const int status = SoapySDRDevice_activateStream(self->setup->device, self->handle, 0, 0, 0);
    if (SoapySDRDevice_lastStatus() != 0)
        return aw_setup_blame_driver(self->setup, "start the stream");
    self->active = status == 0;
    if (!self->active)
        return aw_fail(self->setup->error, "cannot start the stream: %s",
                       SoapySDR_errToStr(status));
    return aw_gain_apply_while_streaming(self->setup);
}

aw_stream *aw_stream_start(aw_setup *setup, const SoapySDRKwargs *device_arguments)
{
    aw_stream *self = calloc(1, sizeof *self);
    if (!self) {
        aw_fail(setup->error, "out of memory");
        return NULL;
    }
    self->setup = setup;
    self->stale_until_s = -INFINITY;
    self->continuity.sample_rate_hz = setup->sample_rate_hz;
    choose_settings(self, device_arguments);
    if (!open_in_best_format(self)) {
        aw_stream_stop(self);
        return NULL;
    }
    self->layout.capacity = samples_per_read(self);
    return self;
}

void aw_stream_stop(aw_stream *stream)
{
    if (!stream)
        return;
    close_handle(stream);
    SoapySDRKwargs_clear(&stream->settings);
    free(stream);
}

aw_stream_layout aw_stream_describe(const aw_stream *stream)
{
    return stream->layout;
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

/* Being preempted does not count, so a slow read can be told from one that waited for the radio. */
static long times_slept(void)
{
    struct rusage usage = {0};
    (void)getrusage(RUSAGE_THREAD, &usage);
    return usage.ru_nvcsw;
}

/* Returns the driver's count or its error. */
static int read_from_driver(aw_stream *self, void *buffer, aw_block *block)
{
    int flags = 0;
    long long time_ns = 0;
    const long slept = times_slept();
    const int status =
        SoapySDRDevice_readStream(self->setup->device, self->handle, &buffer, self->layout.capacity,
                                  &flags, &time_ns, 1000L * AW_MAX_WAIT_MS);
    *block = (aw_block){.count = status > 0 ? (size_t)status : 0,
                        .has_time = (flags & SOAPY_SDR_HAS_TIME) != 0,
                        .time_ns = time_ns,
                        .arrival_s = aw_clock_unslewed_s(),
                        .was_ready = times_slept() == slept && !self->timed_out};
    self->timed_out = status == SOAPY_SDR_TIMEOUT || status == 0;
    self->continuity.overflow |= aw_soapy_take_packet_loss();
    return status;
}

/* Until a read has had to wait, whatever is due since the start may be queued. */
static void follow_start(aw_stream *self, const aw_block *block)
{
    stream_start *start = &self->start;
    start->drained |= start->samples > 0 && !block->was_ready;
    if (start->drained)
        return;
    start->samples += block->count;
    start->ended_s = block->arrival_s;
    start->doubt_s = fmax(self->continuity.heard_until_s - start->began_s -
                              (double)start->samples / self->setup->sample_rate_hz,
                          0);
}

/* The earliest that the samples to come were on the air. A radio may have been slow to start, or
 * its link slow to deliver; one that has lagged by some share since will have lagged as much then.
 */
static double next_heard_s(const aw_stream *self, double now_s)
{
    const double heard_until_s = self->continuity.heard_until_s;
    const double lag_s = now_s - heard_until_s + lag_error_s;
    const double share = self->start.drained ? lag_s / fmax(now_s - self->start.ended_s, lag_s) : 1;
    return heard_until_s - share * self->start.doubt_s;
}

/* Whether the block just followed may hold samples from before a retuning. */
static bool is_stale(aw_stream *self, const aw_block *block)
{
    const size_t count = block->count;
    const double began_s =
        next_heard_s(self, block->arrival_s) - (double)count / self->setup->sample_rate_hz;
    if (began_s < self->stale_until_s)
        return true;
    self->stale_until_s = -INFINITY;
    const bool stale = self->to_discard > 0;
    self->to_discard -= count < self->to_discard ? count : self->to_discard;
    return stale;
}

bool aw_stream_read(aw_stream *stream, void *buffer, aw_stream_block *result)
{
    *result = (aw_stream_block){0};
    /* Not before now, or the radio would overflow while the rest of the program gets ready. */
    if (!stream->active && !activate(stream))
        return false;
    const double asked_s = aw_clock_now_s();
    aw_block block;
    const int status = read_from_driver(stream, buffer, &block);
    if (status <= 0)
        return bear_with(stream, status, asked_s);
    if (block.count > stream->layout.capacity)
        return aw_fail(stream->setup->error,
                       "the driver returned more samples than were asked for");
    stream->errors_in_a_row = 0;
    stream->silent = false;

    aw_continuity *continuity = &stream->continuity;
    aw_continuity_follow(continuity, &block, stream->setup->notices);
    follow_start(stream, &block);
    if (!is_stale(stream, &block)) {
        *result = (aw_stream_block){
            .count = block.count,
            .overflow = continuity->overflow,
            .lost_samples = continuity->lost_samples + continuity->estimated_samples,
            .has_time = continuity->has_time,
        };
        continuity->estimated_samples = 0;
    }
    continuity->overflow = false;
    continuity->lost_samples = 0;
    return true;
}

/* Over a slow link the driver, the sockets and the radio hold seconds of samples, and reads wait
 * all the same. Only closing the stream empties them all. */
static bool reopen(aw_stream *self)
{
    const double discard_s = self->continuity.has_time ? outliving_s : settling_s;
    self->to_discard = (uint64_t)(discard_s * self->setup->sample_rate_hz);
    close_handle(self);
    aw_continuity_interrupt(&self->continuity);
    return aw_setup_restore(self->setup) && open_handle(self);
}

bool aw_stream_retune(aw_stream *stream, double frequency_hz)
{
    const double began_s = aw_clock_unslewed_s();
    if (!aw_tuning_set(stream->setup, frequency_hz))
        return false;
    const double tuned_s = aw_clock_unslewed_s();
    aw_pace_excuse(&stream->continuity.pace, tuned_s - began_s);
    if (began_s - next_heard_s(stream, began_s) > most_to_discard_s)
        return reopen(stream);
    /* The time that samples take to reach the host is unknown, but less than a transfer's. */
    stream->stale_until_s =
        tuned_s + settling_s + (double)stream->layout.capacity / stream->setup->sample_rate_hz;
    return true;
}
