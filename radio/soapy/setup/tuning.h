/* Tunes a radio, and chooses the antenna port that suits the frequency. */
#pragma once

#include "radio/soapy/setup/state.h"

/* Proves that the radio reaches all of the channels, and leaves it on the first. */
bool aw_tuning_apply(aw_setup *setup, const aw_channel_list *channels);

/* Puts the centre of a channel at the configured offset, or fails. */
bool aw_tuning_set(aw_setup *setup, double frequency_hz);

/* The antenna port in use, or nothing if the driver does not say. */
aw_error aw_tuning_port(const aw_setup *setup);
