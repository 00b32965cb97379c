/* Turns bytes into samples, however the reads happen to cut them. */
#pragma once

#include "radio/backend.h"
#include "radio/bytes.h"
#include "radio/samples.h"

/* Makes a backend of `bytes`, which it owns from now on, even if it fails. */
bool aw_unpack_open(aw_bytes bytes, aw_sample_format format, const char *name, aw_backend *backend,
                    aw_error *error);
