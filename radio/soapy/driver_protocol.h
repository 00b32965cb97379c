/* What passes between a program and the process that runs its radio's driver.
 *
 * Both are the same executable, so structures go as they are, one to a packet of a socket. The
 * program sends a request, and one byte when it wants samples. The driver's process sends messages,
 * and puts the samples in shared memory. Closing the socket tells it to close the radio and end. */
#pragma once

#include <stdalign.h>
#include <stdatomic.h>

#include "radio/soapy/remedy.h"
#include "radio/soapy/stream.h"

#define AW_DRIVER_PROCESS_NAME "ampwatch-driver"

/* The descriptors of the driver's process. */
enum { AW_DRIVER_SOCKET = 3, AW_DRIVER_MEMORY = 4 };

/* Its arguments, which are empty where nothing was given. */
enum {
    AW_DRIVER_ARGUMENT_TARGET = 1,
    AW_DRIVER_ARGUMENT_ANTENNA,
    AW_DRIVER_ARGUMENT_STAGE_GAINS,
    AW_DRIVER_ARGUMENT_DEVICE_SETTINGS,
    AW_DRIVER_ARGUMENT_STREAM_SETTINGS,
    AW_DRIVER_ARGUMENT_COUNT,
};

/* How long it has to close the radio before it is ended by force. */
enum { AW_DRIVER_CLOSING_S = 3 };

typedef struct {
    aw_source_config config; /* without its text */
    aw_channel_list channels;
    bool seen_before; /* this radio has been open, and was lost */
} aw_driver_request;

/* Positions in the ring count samples, and never wrap. No block lies across its end. */
typedef struct {
    atomic_ullong released; /* the program has finished with all before this position */
    alignas(64) uint8_t samples[];
} aw_driver_ring;

typedef struct {
    double sample_rate_hz;
    aw_sample_format format;
    size_t ring_capacity; /* in samples */
    bool remote;
    aw_error description;
} aw_driver_opened;

typedef struct {
    aw_stream_block block; /* an empty one shows that the driver's reads return */
    uint64_t position;
    double frequency_hz;
} aw_driver_samples;

typedef enum {
    AW_DRIVER_OPENED,
    AW_DRIVER_SAMPLES,
    AW_DRIVER_RETUNING, /* which can take longer than a read */
    AW_DRIVER_WARNING,
    AW_DRIVER_FAILED, /* the last message */
} aw_driver_message_kind;

/* Only as much is sent as the kind needs. */
typedef struct {
    aw_driver_message_kind kind;
    double cpu_s; /* that the driver's process has used */
    union {
        aw_driver_opened opened;
        aw_driver_samples samples;
        aw_error warning;
        aw_radio_failure failure;
    };
} aw_driver_message;

static inline size_t aw_driver_ring_bytes(const aw_driver_opened *opened)
{
    return sizeof(aw_driver_ring) + opened->ring_capacity * aw_sample_bytes(opened->format);
}

static inline void *aw_driver_ring_at(aw_driver_ring *ring, const aw_driver_opened *opened,
                                      uint64_t position)
{
    return ring->samples + position % opened->ring_capacity * aw_sample_bytes(opened->format);
}

/* The whole life of the driver's process. */
_Noreturn void aw_driver_main(char **arguments);
