/* Wi-Fi channel numbers (IEEE 802.11-2020, annex E, and 802.11ax). */
#pragma once

#include <stddef.h>

#include "dsp/error.h"

enum { AW_MAX_SCAN_CHANNELS = 128 };

/* The centre of a channel written as "6", "36" or, in the 6 GHz band, "6g37". At 5 and 6 GHz, a
 * wide channel goes by its own number or by that of any 20 MHz channel inside it. */
bool aw_channel_frequency(const char *name, int width_mhz, double *frequency_hz, aw_error *error);

typedef struct {
    size_t count;
    double frequencies_hz[AW_MAX_SCAN_CHANNELS];
} aw_channel_list;

/* The same for names divided by commas or spaces. */
bool aw_channel_list_parse(const char *names, int width_mhz, aw_channel_list *list,
                           aw_error *error);
