/* Sets a radio's gain, overall and by stages. */
#pragma once

#include "radio/soapy/setup/state.h"

bool aw_gain_apply(aw_setup *setup);

/* Call once the stream runs: until then, SoapyHackRF notes its AMP stage but does not switch it. */
bool aw_gain_apply_while_streaming(aw_setup *setup);
