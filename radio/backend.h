/* What each kind of source implements. Private to radio/. */
#pragma once

#include <stdatomic.h>

#include "radio/samples.h"
#include "radio/source_config.h"

typedef struct {
    void *state;
    aw_read (*read)(void *state, aw_cf *samples, size_t capacity, aw_error *notice);
    /* Goes back to the first sample. NULL if the source cannot. */
    bool (*rewind)(void *state, aw_error *error);
    void (*close)(void *state);
    /* The rate and frequency arrive as configured. A rate left NaN is the channel's width. */
    aw_source_info info;
    size_t channel_count; /* if the input says that it has several, which then take turns */
    bool channel_taken;   /* unless the backend delivers only the one that was chosen */
    atomic_bool opening;  /* a read is opening a device */
} aw_backend;

/* `target` is the part of the configured input after its prefix. `config` has its channel resolved
 * to a frequency. It and `backend` stay where they are until the backend is closed. That
 * happens after a failure too, if `close` has been set. */
typedef bool aw_backend_opener(const char *target, const aw_source_config *config,
                               aw_backend *backend, aw_error *error);

aw_backend_opener aw_file_open, aw_zeromq_open, aw_soapy_open, aw_simulated_open;

/* A read that failed for the reason in its notice. */
#define AW_FAILED_READ ((aw_read){.status = AW_READ_FAILED, .has_notice = true})
