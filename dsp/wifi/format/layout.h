/* Where everything lies in one frame: the data that the one modulator and demodulator work from. */
#pragma once

#include "dsp/fec/ldpc_stream.h"
#include "dsp/wifi/format/header.h"
#include "dsp/wifi/format/numerology.h"

/* Positions are in lane samples from the start of the frame, and point at a symbol's guard. */
typedef struct {
    aw_mode mode;
    aw_numerology numbers;
    int streams;   /* space-time streams: one, or two with STBC */
    int ltf_start; /* HT and VHT: `streams` long training symbols */
    int data_start;
    int data_symbols;
    int length; /* of the whole frame */
    int psdu_length;
    int tail_end;        /* BCC: data bits up to the end of the tail */
    aw_ldpc_stream ldpc; /* LDPC */
} aw_layout;

/* The most bytes that one frame of a valid mode carries. */
size_t aw_mode_max_length(const aw_mode *mode);

/* The most PSDU bytes of any frame that fits a channel of this width. */
size_t aw_max_psdu_length(int channel_width_mhz);

/* The signal fields for `length` bytes, from 1 to aw_mode_max_length(), in a valid mode. */
aw_header aw_header_for(const aw_mode *mode, int length);

/* Returns false if no frame can have this header: an invalid mode, no payload, or too much. */
bool aw_layout_of(const aw_header *header, aw_layout *layout);

/* How long a frame of any format lasts by its L-SIG, in lane samples. */
int aw_legacy_duration(const aw_header *header);

/* The lib80211 transmitter departs from the standard in its 20 MHz HT frames with LDPC: it pads the
 * payload to whole symbols, and chooses codewords by a rule of its own. Changes a standard layout
 * to that one, which may be a symbol longer. Returns false for any other kind of frame. */
bool aw_layout_as_lib80211(aw_layout *layout);

static inline int aw_data_symbol_start(const aw_layout *layout, int symbol)
{
    return layout->data_start + symbol * (AW_LANE_FFT + layout->numbers.guard);
}
