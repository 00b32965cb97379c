/* The driver's process: opens a radio once, and passes its samples on until it is lost. */
#include <errno.h>
#include <poll.h>
#include <pthread.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/socket.h>
#include <unistd.h>

#include "radio/clock.h"
#include "radio/soapy/driver_protocol.h"
#include "radio/soapy/library.h"

enum { LEAST_READS_IN_RING = 4 };

static const double default_dwell_s = 0.25; /* two beacon intervals and a little */
static const double ring_s = 0.025;
static const double full_ring_nap_s = 0.5e-3;
static const double sign_of_life_s = 0.05;

typedef struct {
    aw_driver_request request;
    SoapySDRKwargs arguments;
    aw_setup setup;
    aw_stream *stream;
    aw_notices notices;
    aw_notices logged; /* by the driver, and passed on already */
    aw_radio_failure failure;
    atomic_bool closing;

    aw_driver_opened opened;
    aw_driver_ring *ring;
    uint64_t position;         /* of the next read */
    aw_driver_samples pending; /* read, but not yet announced */
    double announced_s;

    size_t channel;
    uint64_t dwelt; /* samples on this channel */
} driver;

static void send_message(driver *self, aw_driver_message_kind kind, const void *body, size_t bytes)
{
    aw_driver_message message;
    const size_t head = offsetof(aw_driver_message, samples);
    memset(&message, 0, head);
    message.kind = kind;
    message.cpu_s = aw_clock_process_cpu_s();
    memcpy((char *)&message + head, body, bytes);
    while (send(AW_DRIVER_SOCKET, &message, head + bytes, MSG_NOSIGNAL) < 0) {
        if (errno != EINTR) {
            atomic_store(&self->closing, true);
            return;
        }
    }
}

static void send_warnings(driver *self)
{
    aw_error line;
    while (aw_notices_take(&self->notices, &line))
        send_message(self, AW_DRIVER_WARNING, &line, sizeof line);
}

/* Each line once, since drivers repeat themselves whenever a scan opens their stream anew. */
static void pass_on_log(driver *self)
{
    aw_error line;
    if (!aw_soapy_take_message(&line) || aw_notices_has(&self->logged, &line))
        return;
    *aw_notices_add(&self->logged) = line;
    *aw_notices_add(&self->notices) = line;
}

static void announce_samples(driver *self)
{
    /* What a driver logs while no samples come may explain a failure, and is kept for that. */
    if (self->pending.block.count > 0)
        pass_on_log(self);
    send_warnings(self);
    send_message(self, AW_DRIVER_SAMPLES, &self->pending, sizeof self->pending);
    self->pending.block = (aw_stream_block){0};
    self->announced_s = aw_clock_now_s();
}

static void announce_pending_samples(driver *self)
{
    if (self->pending.block.count > 0)
        announce_samples(self);
}

/* Small reads are announced together, so that the program is woken only so often. */
static void add_samples(driver *self, aw_stream_block block)
{
    if (block.overflow || block.lost_samples > 0)
        announce_pending_samples(self);
    aw_driver_samples *pending = &self->pending;
    if (pending->block.count == 0)
        *pending = (aw_driver_samples){block, self->position,
                                       self->request.channels.frequencies_hz[self->channel]};
    else
        pending->block.count += block.count;
    self->position += block.count;
    self->dwelt += block.count;
    const size_t next_count = pending->block.count + block.count;
    if (aw_pacer_block(self->opened.sample_rate_hz, next_count) < next_count)
        announce_samples(self);
}

/* While the program lags, the driver's own buffers fill, and it reports the overflow as ever. */
static void make_room_for_read(driver *self)
{
    const size_t needed = aw_stream_describe(self->stream).capacity;
    const size_t capacity = self->opened.ring_capacity;
    const size_t offset = self->position % capacity;
    if (offset == 0 || offset + needed > capacity) {
        announce_pending_samples(self);
        self->position += (capacity - offset) % capacity;
    }
    while (self->position + needed - atomic_load(&self->ring->released) > capacity &&
           !atomic_load(&self->closing))
        aw_clock_wait_until(aw_clock_now_s() + full_ring_nap_s);
}

/* Samples left to take before it is time for the next channel. */
static uint64_t dwell_left(const driver *self)
{
    if (self->request.channels.count == 1)
        return UINT64_MAX;
    const double given_s = self->request.config.dwell_s;
    const double dwell_s = given_s > 0 ? given_s : default_dwell_s;
    return (uint64_t)ceil(dwell_s * self->opened.sample_rate_hz) - self->dwelt;
}

static bool tune_to_next(driver *self)
{
    announce_pending_samples(self);
    send_message(self, AW_DRIVER_RETUNING, "", 0);
    self->channel = (self->channel + 1) % self->request.channels.count;
    self->dwelt = 0;
    return aw_stream_retune(self->stream, self->request.channels.frequencies_hz[self->channel]);
}

static bool pass_on_block(driver *self)
{
    if (dwell_left(self) == 0 && !tune_to_next(self))
        return false;
    make_room_for_read(self);
    aw_stream_block block;
    if (!aw_stream_read(self->stream, aw_driver_ring_at(self->ring, &self->opened, self->position),
                        &block))
        return false;
    if (block.count > dwell_left(self))
        block.count = (size_t)dwell_left(self);
    if (block.count > 0)
        add_samples(self, block);
    else if (self->pending.block.count > 0 || aw_clock_now_s() > self->announced_s + sign_of_life_s)
        announce_samples(self);
    return true;
}

static bool share_ring(driver *self)
{
    const aw_stream_layout layout = aw_stream_describe(self->stream);
    const double reads = ceil(ring_s * self->setup.sample_rate_hz / (double)layout.capacity);
    self->opened = (aw_driver_opened){
        .sample_rate_hz = self->setup.sample_rate_hz,
        .format = layout.format,
        .ring_capacity = layout.capacity * (size_t)fmax(reads, LEAST_READS_IN_RING),
        .remote = aw_soapy_is_remote(&self->arguments),
        .description = aw_setup_describe(&self->setup),
    };
    const size_t bytes = aw_driver_ring_bytes(&self->opened);
    self->ring = ftruncate(AW_DRIVER_MEMORY, (off_t)bytes) == 0
                     ? mmap(NULL, bytes, PROT_READ | PROT_WRITE, MAP_SHARED, AW_DRIVER_MEMORY, 0)
                     : MAP_FAILED;
    return self->ring != MAP_FAILED ||
           aw_fail(&self->failure.cause, "cannot map %zu KiB for its samples: %s", bytes >> 10,
                   strerror(errno));
}

static bool open_radio(driver *self)
{
    aw_setup *setup = &self->setup;
    *setup = (aw_setup){
        .config = &self->request.config, .notices = &self->notices, .error = &self->failure.cause};
    if (self->request.seen_before && aw_soapy_follow_usb_address(&self->arguments))
        aw_fail(aw_notices_add(&self->notices), "the radio has moved to %.60s",
                SoapySDRKwargs_get(&self->arguments, "uri"));
    setup->device = aw_soapy_make(&self->arguments, setup->error);
    if (!setup->device) {
        setup->refused =
            !aw_soapy_check_driver(SoapySDRKwargs_get(&self->arguments, "driver"), setup->error);
        return false;
    }
    if (aw_setup_apply(setup, &self->request.channels))
        self->stream = aw_stream_start(setup, &self->arguments);
    return self->stream && share_ring(self);
}

/* Returns false if the radio fails before the program has finished with it. */
static bool serve(driver *self)
{
    if (!open_radio(self))
        return false;
    send_warnings(self);
    send_message(self, AW_DRIVER_OPENED, &self->opened, sizeof self->opened);
    char start = 0;
    if (TEMP_FAILURE_RETRY(recv(AW_DRIVER_SOCKET, &start, sizeof start, 0)) <= 0)
        return true;
    while (!atomic_load(&self->closing)) {
        if (!pass_on_block(self))
            return false;
    }
    return true;
}

static void report_failure(driver *self)
{
    announce_pending_samples(self);
    self->failure.refused = self->setup.refused;
    aw_remedy_find(&self->failure, &self->arguments, self->setup.device != NULL);
    send_message(self, AW_DRIVER_FAILED, &self->failure, sizeof self->failure);
}

/* A driver that hangs must not outlive a program that was killed, and keep the radio. The kernel's
 * signal on a parent's death will not do, since it comes when the starting thread ends. */
static void *end_with_program(void *context)
{
    driver *self = context;
    struct pollfd program = {.fd = AW_DRIVER_SOCKET, .events = POLLRDHUP};
    (void)TEMP_FAILURE_RETRY(poll(&program, 1, -1));
    atomic_store(&self->closing, true);
    (void)sleep(AW_DRIVER_CLOSING_S);
    _exit(1);
}

static const char *given(const char *argument)
{
    return *argument ? argument : NULL;
}

_Noreturn void aw_driver_main(char **arguments)
{
    static driver self;
    (void)prctl(PR_SET_NAME, AW_DRIVER_PROCESS_NAME);
    pthread_t watcher;
    if (recv(AW_DRIVER_SOCKET, &self.request, sizeof self.request, 0) != sizeof self.request ||
        pthread_create(&watcher, NULL, end_with_program, &self) != 0)
        _exit(1);
    aw_source_config *config = &self.request.config;
    config->antenna = given(arguments[AW_DRIVER_ARGUMENT_ANTENNA]);
    config->stage_gains = given(arguments[AW_DRIVER_ARGUMENT_STAGE_GAINS]);
    config->device_settings = given(arguments[AW_DRIVER_ARGUMENT_DEVICE_SETTINGS]);
    config->stream_settings = given(arguments[AW_DRIVER_ARGUMENT_STREAM_SETTINGS]);
    self.arguments = aw_soapy_device_arguments(arguments[AW_DRIVER_ARGUMENT_TARGET]);
    aw_soapy_capture_log();

    if (!serve(&self))
        report_failure(&self);
    aw_stream_stop(self.stream);
    if (self.setup.device)
        (void)SoapySDRDevice_unmake(self.setup.device);
    _exit(0); /* drivers' static destructors have nothing left to do, and some hang */
}
