#include "dsp/wifi/receive/demodulator.h"

#include <float.h>
#include <string.h>

#include "dsp/ofdm/guard.h"
#include "dsp/wifi/format/fields.h"
#include "dsp/wifi/format/signal.h"
#include "dsp/wifi/format/stbc.h"

/* Noiseless input still gets a finite SNR. */
static const float LEAST_NOISE = 1e-10F;

/* The squared distance from a point to its boundary, over the error's power, at which decisions are
 * safe: 27 dB for 64-QAM. */
static const float MARGIN = 12;

/* Where the symbols of the legacy preamble lie, without their guards. */
static const int LEGACY_BODIES[AW_LEGACY_TRAINING] = {
    AW_FIRST_LONG_BODY, AW_FIRST_LONG_BODY + AW_LANE_FFT, AW_SIGNAL_START + AW_LONG_GUARD};

/* Every window starts half a data guard early, which is as far from both edges as it can be. */
static int window_start(const aw_layout *layout, int body)
{
    return (body - layout->numbers.guard / 2) * layout->numbers.lanes;
}

/* Returns by how many samples the symbol has come early. */
static int add_to_track(const aw_reception *frame, int body)
{
    return aw_tracker_add(frame->tracker, (double)(body - AW_FIRST_LONG_BODY) / AW_LANE_FFT);
}

/* The same noise spreads over the payload's tones, which share the same total power. */
static float on_payload_tones(const aw_reception *frame, float legacy_noise)
{
    return legacy_noise * (float)frame->plan->tones / (float)frame->legacy.sent.plan->tones;
}

static void read_legacy_training(aw_reception *frame)
{
    const aw_mapping *mapping =
        aw_signal_mapping(frame->mappings, AW_FORMAT_LEGACY, frame->layout.mode.width_mhz);
    const aw_tone_plan *plan = &mapping->tones->plan;
    aw_training *legacy = &frame->legacy;
    legacy->received.plan = legacy->sent.plan = plan;
    int starts[AW_LEGACY_TRAINING];
    for (int m = 0; m < AW_LEGACY_TRAINING; m++)
        starts[m] = window_start(&frame->layout, LEGACY_BODIES[m]);
    aw_window_read(frame->window, starts, &legacy->received);
    for (int m = 0; m < 2; m++)
        memcpy(aw_row(&legacy->sent, m), mapping->tones->long_training, aw_row_bytes(plan));
    aw_field_modulate(mapping, &AW_FIELD_L_SIG, aw_l_sig(&frame->header), aw_row(&legacy->sent, 2));

    const aw_cf *first = aw_row(&legacy->received, 0);
    const float level = frame->kernels.energy(first, plan->width) / (float)plan->tones;
    const float noise =
        aw_noise_of_repeat(&frame->kernels, plan, first, aw_row(&legacy->received, 1));
    frame->noise = on_payload_tones(frame, noise + LEAST_NOISE * level);
}

static int training_body(const aw_layout *layout, int row)
{
    if (layout->mode.format == AW_FORMAT_LEGACY)
        return LEGACY_BODIES[row % AW_LEGACY_TRAINING];
    return layout->ltf_start + row * AW_LONG_SYMBOL + AW_LONG_GUARD;
}

static int data_body(const aw_layout *layout, int symbol)
{
    return aw_data_symbol_start(layout, symbol) + layout->numbers.guard;
}

/* SIG-B says nothing that a receiver needs, but once rebuilt it is a second training symbol. */
static void rebuild_sig_b(aw_reception *frame)
{
    const int width_mhz = frame->layout.mode.width_mhz;
    const aw_mapping *mapping = aw_signal_mapping(frame->mappings, AW_FORMAT_VHT, width_mhz);
    const aw_symbols received = aw_rows(&frame->received, 0, 1);
    const aw_symbols sent = aw_rows(&frame->sent, 0, 1);
    aw_channel_estimate(&frame->kernels, &received, &sent, &frame->channel);
    aw_equaliser_set(&frame->equaliser, &frame->kernels, frame->plan, mapping->constellation,
                     &frame->channel, (aw_impairment){.noise = 2 * frame->noise});
    const uint64_t bits = aw_sig_b_demodulate(mapping, width_mhz, &frame->equaliser, frame->viterbi,
                                              aw_row(&frame->received, 1));
    aw_sig_b_modulate(mapping, width_mhz, bits, aw_row(&frame->sent, 1));
}

static void read_training(aw_reception *frame)
{
    const aw_layout *layout = &frame->layout;
    const bool legacy = layout->mode.format == AW_FORMAT_LEGACY;
    const bool with_sig_b = layout->mode.format == AW_FORMAT_VHT && !layout->mode.stbc;
    frame->training = legacy ? AW_LEGACY_TRAINING : layout->streams + with_sig_b;
    frame->received.plan = frame->sent.plan = frame->plan;
    frame->received.count = frame->sent.count = frame->training + layout->data_symbols;
    if (legacy) {
        const size_t size = AW_LEGACY_TRAINING * aw_row_bytes(frame->plan);
        memcpy(frame->received.values, frame->legacy.received.values, size);
        memcpy(frame->sent.values, frame->legacy.sent.values, size);
        if (frame->overrides.one_ltf) {
            memset(frame->received.values, 0, aw_row_bytes(frame->plan));
            memset(frame->sent.values, 0, aw_row_bytes(frame->plan));
        }
        return;
    }
    int starts[AW_LEGACY_TRAINING];
    for (int m = 0; m < frame->training; m++)
        starts[m] = window_start(layout, training_body(layout, m));
    const aw_training training = aw_training_of(frame);
    aw_window_read(frame->window, starts, &training.received);
    memcpy(frame->sent.values, frame->mapping->tones->long_training, aw_row_bytes(frame->plan));
    if (with_sig_b)
        rebuild_sig_b(frame);
}

/* The noise and the distortion on a tone: how far L-SIG is from what L-LTF makes of it. */
static float training_error(const aw_reception *frame)
{
    const aw_training *legacy = &frame->legacy;
    const aw_tone_plan *plan = legacy->sent.plan;
    AW_ALIGNED aw_cf expected[AW_MAX_TONES];
    frame->kernels.scale_columns(expected, aw_row(&legacy->received, 1), aw_row(&legacy->sent, 1),
                                 1, plan->width);
    frame->kernels.scale_columns(expected, expected, aw_row(&legacy->sent, 2), 1, plan->width);
    return on_payload_tones(
        frame, aw_noise_of_repeat(&frame->kernels, plan, expected, aw_row(&legacy->received, 2)));
}

/* Whether the tones, the weak ones counting most, are so far above their error that a better
 * channel estimate would hardly change a decision. */
static bool has_margin(const aw_reception *frame, const aw_channel *channel)
{
    float weakness = 0;
    for (int k = 0; k < frame->plan->data_tones; k++)
        weakness += 1 / (aw_power(channel->gain[k]) + FLT_MIN);
    const float gain = frame->mapping->constellation.gain;
    const float bearable = (float)frame->plan->data_tones / (MARGIN * gain * gain * weakness);
    return frame->noise < bearable && training_error(frame) < bearable;
}

static void estimate_channels(aw_reception *frame, bool smooth, aw_channel *channels)
{
    const aw_training training = aw_training_of(frame);
    if (frame->layout.mode.stbc)
        aw_stbc_estimate(frame->mapping->tones, frame->layout.mode.format, &training.received,
                         channels);
    else
        aw_channel_estimate(&frame->kernels, &training.received, &training.sent, channels);
    if (!smooth || (!frame->layout.mode.stbc && has_margin(frame, channels)))
        return;
    for (int stream = 0; stream < frame->layout.streams; stream++)
        aw_smooth_channel(frame->smoother, frame->plan, frame->noise, &channels[stream]);
}

static void track_training(aw_reception *frame, const aw_channel *channels)
{
    const aw_layout *layout = &frame->layout;
    const aw_training training = aw_training_of(frame);
    aw_run expected;
    memset(expected.values, 0, frame->training * aw_row_bytes(frame->plan));
    for (int m = 0; m < frame->training; m++) {
        aw_cf *row = expected.values + m * frame->plan->width;
        for (int stream = 0; stream < layout->streams; stream++) {
            aw_cf *sent = aw_row(&frame->sent, m);
            if (layout->mode.stbc)
                aw_stbc_training(frame->mapping->tones, layout->mode.format, stream, m, sent);
            for (int k = 0; k < frame->plan->tones; k++)
                row[k] += channels[stream].gain[k] * sent[k];
        }
        add_to_track(frame, training_body(layout, m));
    }
    aw_tracker_follow(frame->tracker, &training.received, expected.values, 0);
}

static void expect_pilots(const aw_reception *frame, const aw_channel *channels, int symbol,
                          aw_cf *row)
{
    static const float SIGN[2] = {1, -1};
    const aw_layout *layout = &frame->layout;
    for (int stream = 0; stream < layout->streams; stream++) {
        uint32_t signs = aw_data_pilot_signs(frame->mapping->tones, &layout->mode, symbol, stream);
        for (int k = frame->plan->data_tones; k < frame->plan->tones; k++, signs >>= 1)
            row[k] = (stream > 0 ? row[k] : 0) + channels[stream].gain[k] * SIGN[signs & 1];
    }
}

static void read_run(aw_reception *frame, const aw_channel *channels, int first, int count)
{
    const aw_layout *layout = &frame->layout;
    int starts[AW_RUN];
    aw_run expected;
    for (int m = 0; m < count; m++) {
        const int body = data_body(layout, first + m);
        const int slip = add_to_track(frame, body);
        starts[m] = window_start(layout, body) - (frame->overrides.perfect_sync ? 0 : slip);
        expect_pilots(frame, channels, first + m, expected.values + m * frame->plan->width);
    }
    const aw_symbols run = aw_rows(&frame->received, frame->training + first, count);
    aw_window_read(frame->window, starts, &run);
    aw_tracker_follow(frame->tracker, &run, expected.values, frame->plan->data_tones);
}

static void train_on(aw_reception *frame, const aw_cf *samples)
{
    aw_window_tune(frame->window, samples, frame->carrier, frame->plan->fft_size);
    read_legacy_training(frame);
    read_training(frame);
}

static int cleanest_shift(const aw_reception *frame)
{
    const aw_layout *layout = &frame->layout;
    const aw_numerology *numbers = &layout->numbers;
    const aw_symbol_train train = {
        .first = frame->samples + (layout->data_start + numbers->guard / 2) * numbers->lanes,
        .fft_size = frame->plan->fft_size,
        .period = (AW_LANE_FFT + numbers->guard) * numbers->lanes,
        .count = layout->data_symbols,
        .carrier = frame->carrier,
    };
    return frame->overrides.perfect_sync ? 0 : aw_guard_shift(&frame->kernels, &train);
}

void aw_demodulate(aw_reception *frame, bool smooth)
{
    aw_channel channels[2];
    if (frame->overrides.clean) {
        train_on(frame, frame->overrides.clean);
        estimate_channels(frame, false, channels);
    }
    frame->shift = cleanest_shift(frame);
    train_on(frame, frame->samples + frame->shift);
    if (!frame->overrides.clean)
        estimate_channels(frame, smooth, channels);
    if (frame->layout.mode.stbc)
        aw_stbc_combined_channel(frame->plan, channels, &frame->channel);
    else
        aw_channel_copy(frame->plan, &frame->channel, channels);

    const float signal = aw_signal_power(frame);
    aw_tracker_start(frame->tracker, frame->plan, signal, frame->noise);
    track_training(frame, channels);
    for (int first = 0; first < frame->layout.data_symbols; first += AW_RUN)
        read_run(frame, channels, first, aw_min(frame->layout.data_symbols - first, AW_RUN));
    aw_align_symbols(frame, frame->training);
    if (frame->layout.mode.stbc) {
        aw_symbols data = aw_rows(&frame->received, frame->training, frame->layout.data_symbols);
        aw_stbc_combine(channels, &frame->channel, &data);
    }
    frame->error = aw_tracker_error(frame->tracker, frame->training);
    aw_trust_channel(frame);
}

double aw_window_place(const aw_reception *frame, int row)
{
    const aw_layout *layout = &frame->layout;
    const int body =
        AW_FIRST_LONG_BODY + (int)lrint(aw_tracker_time(frame->tracker, row) * AW_LANE_FFT);
    const float most = (float)(AW_MAX_DRIFT * layout->numbers.lanes);
    const float advance = aw_clamp((float)aw_tracker_advance(frame->tracker, row), most);
    return (double)(window_start(layout, body) + frame->shift) - advance;
}
