#include "dsp/wifi/transmit/transmitter.h"

#include <string.h>

#include "dsp/ofdm/modem.h"
#include "dsp/wifi/format/fields.h"
#include "dsp/wifi/format/layout.h"
#include "dsp/wifi/format/payload.h"
#include "dsp/wifi/format/signal.h"
#include "dsp/wifi/format/stbc.h"

enum { MAX_SAMPLES = AW_MAX_FFT * AW_MAX_OVERSAMPLING, MAX_SCALE = MAX_SAMPLES / AW_LANE_FFT };

struct aw_transmitter {
    aw_cf symbol[MAX_SAMPLES];
    aw_cf unshift[MAX_SAMPLES];
    float rise[AW_MAX_WINDOW * MAX_SCALE]; /* the transition, centred on a boundary */
    const aw_kernels *kernels;
    aw_modem *modem;
    aw_mappings *mappings;
    aw_payload *payload;
    aw_cf *samples;
    int width_mhz;
    int scale; /* samples for each lane sample */

    aw_layout layout;
    aw_transmit_chain chain;
    int shift;    /* of this part of the frame, in samples */
    int position; /* of the next field, in lane samples */
};

aw_transmitter *aw_transmitter_create(aw_arena *arena, const aw_kernels *kernels, int width_mhz,
                                      int oversampling)
{
    aw_transmitter *transmitter = AW_NEW(arena, aw_transmitter, 1);
    const int lanes = aw_lanes_of(width_mhz);
    aw_modem *modem = aw_modem_create(arena, kernels, lanes * AW_LANE_FFT, oversampling);
    if (!aw_arena_ok(arena))
        return NULL;
    const int scale = lanes * oversampling;
    transmitter->kernels = kernels;
    transmitter->modem = modem;
    transmitter->mappings = aw_mappings_create(arena, kernels, width_mhz);
    transmitter->payload = aw_payload_create(arena, kernels, width_mhz);
    transmitter->samples = AW_NEW(arena, aw_cf, (size_t)(AW_LONGEST_FRAME + AW_MAX_WINDOW) * scale);
    transmitter->width_mhz = width_mhz;
    transmitter->scale = scale;
    for (int n = 0; n < AW_LANE_FFT * scale; n++)
        transmitter->unshift[n] = aw_phasor(-aw_modem_shift(modem) * n);
    return transmitter;
}

static void shape_window(aw_transmitter *transmitter)
{
    const double width = fmax(transmitter->chain.window * transmitter->scale, 1);
    const int middle = AW_MAX_WINDOW / 2 * transmitter->scale;
    for (int n = 0; n < 2 * middle; n++) {
        const double part = fmin(fmax((n - middle) / width + 0.5, 0), 1);
        transmitter->rise[n] = (float)pow(sin(AW_PI / 2 * part), 2);
    }
}

/* Sends a row as a field of `length` lane samples that ends with a whole period of it. */
static void send_field(aw_transmitter *transmitter, const aw_tone_plan *plan, const aw_cf *row,
                       int length)
{
    const int scale = transmitter->scale;
    const int period = AW_LANE_FFT * scale;
    aw_cf *symbol = transmitter->symbol;
    aw_modem_to_time(transmitter->modem, plan, row, symbol);
    transmitter->kernels->multiply(symbol, symbol, transmitter->unshift, 1, period);

    /* The field overlaps each neighbour on both sides of their boundary. */
    const int overlap = AW_MAX_WINDOW * scale;
    aw_cf *out = transmitter->samples + (ptrdiff_t)transmitter->position * scale;
    const int first = (4 * AW_LANE_FFT - length) * scale - overlap / 2 + transmitter->shift;
    for (int n = 0; n < overlap; n++) {
        const int last = n + length * scale;
        out[n] += transmitter->rise[n] * symbol[(first + n) % period];
        out[last] = (1 - transmitter->rise[n]) * symbol[(first + last) % period];
    }
    for (int n = overlap; n < length * scale;) {
        const int from = (first + n) % period;
        const int run = aw_min(period - from, length * scale - n);
        memcpy(out + n, symbol + from, run * sizeof *out);
        n += run;
    }
    transmitter->position += length;
}

static void send_signal(aw_transmitter *transmitter, const aw_mapping *mapping,
                        const aw_field *field, uint64_t bits)
{
    const aw_tone_plan *plan = &mapping->tones->plan;
    aw_cf rows[2 * AW_MAX_TONES];
    aw_field_modulate(mapping, field, bits, rows);
    for (ptrdiff_t m = 0; m < field->symbols; m++)
        send_field(transmitter, plan, rows + m * plan->width, AW_LONG_SYMBOL);
}

static void send_legacy_part(aw_transmitter *transmitter, const aw_frame *frame,
                             const aw_header *header)
{
    const aw_mapping *mapping =
        aw_signal_mapping(transmitter->mappings, AW_FORMAT_LEGACY, transmitter->width_mhz);
    const aw_tone_set *tones = mapping->tones;
    transmitter->shift = (int)lrint(transmitter->chain.legacy_shift * transmitter->scale);
    send_field(transmitter, &tones->plan, tones->short_training, AW_LTF_START);
    send_field(transmitter, &tones->plan, tones->long_training, AW_SIGNAL_START - AW_LTF_START);
    send_signal(transmitter, mapping, &AW_FIELD_L_SIG, aw_l_sig(header));
    if (frame->mode.format == AW_FORMAT_HT)
        send_signal(transmitter, mapping, &AW_FIELD_HT_SIG, aw_ht_sig(header));
    if (frame->mode.format == AW_FORMAT_VHT)
        send_signal(transmitter, mapping, &AW_FIELD_VHT_SIG_A,
                    aw_vht_sig_a(header, frame->partial_aid));
}

static void send_high_throughput_training(aw_transmitter *transmitter, const aw_frame *frame)
{
    const int width_mhz = transmitter->width_mhz;
    const aw_mapping *mapping = aw_signal_mapping(transmitter->mappings, AW_FORMAT_VHT, width_mhz);
    const aw_tone_set *tones = mapping->tones;
    aw_cf row[AW_MAX_TONES];
    transmitter->shift = (int)lrint(transmitter->chain.later_shift * transmitter->scale);
    send_field(transmitter, &tones->plan, tones->short_training, AW_LONG_SYMBOL);
    for (int symbol = 0; symbol < transmitter->layout.streams; symbol++) {
        aw_stbc_training(tones, frame->mode.format, transmitter->chain.stream, symbol, row);
        send_field(transmitter, &tones->plan, row, AW_LONG_SYMBOL);
    }
    if (frame->mode.format == AW_FORMAT_VHT) {
        aw_sig_b_modulate(mapping, width_mhz, aw_vht_sig_b(width_mhz, (int)frame->length), row);
        send_field(transmitter, &tones->plan, row, AW_LONG_SYMBOL);
    }
}

static void send_data(aw_transmitter *transmitter, const aw_frame *frame)
{
    const aw_layout *layout = &transmitter->layout;
    const aw_mapping *mapping = aw_mapping_for(transmitter->mappings, &frame->mode);
    aw_payload_start(transmitter->payload, layout, mapping);
    aw_payload_encode(transmitter->payload, frame);
    for (int symbol = 0; symbol < layout->data_symbols; symbol++) {
        aw_cf row[AW_MAX_TONES];
        /* The second stream has the other symbol of each pair. */
        aw_payload_symbol(transmitter->payload, symbol ^ transmitter->chain.stream, row);
        if (transmitter->chain.stream == 1)
            aw_stbc_second_stream(mapping->tones, &frame->mode, symbol, row);
        send_field(transmitter, &mapping->tones->plan, row, AW_LANE_FFT + layout->numbers.guard);
    }
}

static bool is_valid(const aw_transmit_chain *chain, const aw_mode *mode)
{
    return chain->stream >= 0 && chain->stream <= mode->stbc && chain->legacy_shift >= 0 &&
           chain->legacy_shift <= AW_LONG_GUARD && chain->later_shift >= 0 &&
           chain->later_shift <= AW_LONG_GUARD && chain->window >= 0 &&
           chain->window <= AW_MAX_WINDOW;
}

static bool can_send(const aw_transmitter *transmitter, const aw_frame *frame)
{
    return !aw_mode_problem(&frame->mode) && frame->mode.width_mhz == transmitter->width_mhz &&
           frame->length >= 1 && frame->length <= aw_mode_max_length(&frame->mode) &&
           frame->scrambler_seed >= 1 && frame->scrambler_seed <= AW_SCRAMBLER_PERIOD &&
           frame->partial_aid >= 0 && frame->partial_aid < 512;
}

aw_transmission aw_transmit(aw_transmitter *transmitter, const aw_frame *frame,
                            const aw_transmit_chain *chain)
{
    if (!can_send(transmitter, frame) || !is_valid(chain, &frame->mode))
        return (aw_transmission){0};
    const aw_header header = aw_header_for(&frame->mode, (int)frame->length);
    if (!aw_layout_of(&header, &transmitter->layout))
        return (aw_transmission){0};

    const size_t scale = transmitter->scale;
    const size_t overlap = AW_MAX_WINDOW * scale;
    transmitter->chain = *chain;
    shape_window(transmitter);
    transmitter->position = 0;
    memset(transmitter->samples, 0, overlap * sizeof(aw_cf));
    send_legacy_part(transmitter, frame, &header);
    if (frame->mode.format != AW_FORMAT_LEGACY)
        send_high_throughput_training(transmitter, frame);
    send_data(transmitter, frame);
    const size_t length = transmitter->position * scale;
    return (aw_transmission){transmitter->samples, length + overlap, overlap / 2, length};
}
