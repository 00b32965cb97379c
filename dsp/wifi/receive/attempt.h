/* One try at decoding a frame, and what it adds to the tries before it. */
#pragma once

#include "dsp/wifi/receive/reception.h"

/* Gives the decoder the data symbols as they were received, without compensation. */
void aw_offer_received(aw_reception *frame);

/* Decodes what the decoder was given into frame->psdu and frame->mpdus. Returns how many MPDUs
 * with a valid FCS the packet does not have yet. */
int aw_attempt(aw_reception *frame, const aw_packet *packet);

/* Makes the last attempt the packet's content, keeping every valid MPDU that it already had. */
void aw_adopt(const aw_reception *frame, aw_receiver_kind kind, aw_packet *packet);
