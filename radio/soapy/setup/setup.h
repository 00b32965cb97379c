/* Sets a radio as configured. Setters that a driver lacks succeed silently, so what matters is
 * read back. */
#pragma once

#include "radio/soapy/setup/state.h"

/* Sets everything. Checks that the radio reaches all of the channels, and tunes to the first. */
bool aw_setup_apply(aw_setup *setup, const aw_channel_list *channels);

/* Sets again what a radio may switch off when its stream stops, such as amplifiers. */
bool aw_setup_restore(aw_setup *setup);

/* A line for the log, with the antenna port. */
aw_error aw_setup_describe(const aw_setup *setup);
