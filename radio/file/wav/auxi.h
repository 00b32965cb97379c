/* The chunk in which SpectraVue, HDSDR, SDRuno, SDRangel and SDR Console note the tuning. */
#pragma once

#include <stddef.h>

#include "radio/file/tuning.h"

enum { AW_MAX_AUXI_BYTES = 8192 }; /* any more are not looked at */

/* Gives the frequency and the time. `named_hz` is the frequency in the file's name, or NaN. */
aw_tuning aw_auxi_read(const uint8_t *chunk, size_t size, double named_hz);
