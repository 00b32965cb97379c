/* What a pipeline is made with. */
#pragma once

#include "dsp/wifi/receive/config.h"

enum { AW_MAX_WORKERS = 64 };

typedef struct {
    aw_receiver_config receiver; /* its channel width is taken from the source's configuration */
    int workers;                 /* zero: one for each core, four at most */
    /* Every packet has its `detail`. Otherwise only a few a second do, and it is NULL in the rest.
     */
    bool detail_on_all;
    bool keeps_samples; /* a frame has its `capture`, which stays in the ring until the next is
                           taken */
} aw_pipeline_config;
