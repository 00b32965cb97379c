/* Recognises 802.11b, which has no OFDM preamble to be found. */
#pragma once

#include "dsp/diagnosis/hypothesis.h"
#include "dsp/frontend/frontend.h"

/* Listens to the 20 MHz at the centre of the configured channel. */
bool aw_holds_dsss(const aw_frontend_config *config, aw_stretch capture);
