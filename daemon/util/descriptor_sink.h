/* Standard output or the log behind a background writer. O_NONBLOCK would not do: it is ignored for
 * files, and shared with other processes. */
#pragma once

#include "daemon/util/background_writer.h"

/* Its items are bytes, which are written one after another. The descriptor stays the caller's. */
aw_background_writer *aw_descriptor_sink_open(const char *name, int descriptor,
                                              size_t capacity_bytes, aw_error *error);

/* The errno of the write that failed, after which everything is discarded; or zero. */
int aw_descriptor_sink_failure(const aw_background_writer *writer);
