#include "dsp/wifi/preamble.h"

#include <float.h>
#include <string.h>

#include "dsp/ofdm/smoother.h"
#include "dsp/ofdm/window.h"
#include "dsp/wifi/fields.h"
#include "dsp/wifi/layout.h"
#include "dsp/wifi/signal.h"

/* The rows that are read, and where each lies from the first. */
enum { FIRST_LTF, SECOND_LTF, SIGNAL, NEXT, NEXT_BUT_ONE, ROWS };
static const int OFFSETS[ROWS] = {0, 64, 144, 224, 304};
static const double TRAINING_CENTRE = 32;

/* How well L-SIG must match its own rebuilt symbol. Noise gets to 0.5 by choosing among 2¹⁸. */
static const float MIN_SIGNAL_FIT = 0.5F;

/* It must also match about as well as the training repeated, which a frame on the next 5 MHz step,
 * seen in part, does not. */
static const float MIN_FIT_OVER_REPETITION = 0.85F;

/* A few steady tones can mimic a preamble, but no channel puts a frame's power on so few. */
static const float MIN_TONES_IN_USE = 10;

/* Above this SNR signal fields decode whatever is done to the channel estimate. */
static const float SMOOTHING_SNR = 5;

struct aw_preamble_reader {
    aw_cf received[ROWS][AW_LANE_ROW];
    aw_cf expected_signal[AW_LANE_ROW];
    aw_channel channel;
    aw_equaliser equaliser;
    const aw_kernels *kernels;
    const aw_mapping *mapping;
    const aw_tone_plan *plan;
    aw_synchroniser *synchroniser;
    aw_window *window;
    aw_smoother *smoother;
    aw_viterbi *viterbi;
    int width_mhz;
};

static aw_synchroniser *create_synchroniser(aw_arena *arena, const aw_preamble_reader *reader)
{
    aw_cf symbol[AW_LTF_SAMPLES] = {0};
    for (int n = 0; n < AW_LTF_SAMPLES; n++)
        for (int k = 0; k < reader->plan->tones; k++)
            symbol[n] += reader->mapping->tones->long_training[k] *
                         aw_phasor(2 * AW_PI * reader->plan->subcarrier[k] * n / AW_LTF_SAMPLES);
    return aw_synchroniser_create(arena, reader->kernels, symbol);
}

aw_preamble_reader *aw_preamble_reader_create(aw_arena *arena, const aw_kernels *kernels,
                                              int lane_width_mhz)
{
    aw_preamble_reader *reader = AW_NEW(arena, aw_preamble_reader, 1);
    aw_mappings *mappings = aw_mappings_create(arena, kernels, lane_width_mhz);
    if (!aw_arena_ok(arena))
        return NULL;
    reader->kernels = kernels;
    reader->mapping = aw_signal_mapping(mappings, AW_FORMAT_LEGACY, lane_width_mhz);
    reader->plan = &reader->mapping->tones->plan;
    reader->synchroniser = create_synchroniser(arena, reader);
    reader->window = aw_window_create(arena, kernels, AW_LANE_FFT);
    reader->smoother = aw_smoother_create(arena, kernels, AW_LANE_FFT);
    reader->viterbi = aw_viterbi_create(arena, kernels, 0);
    reader->width_mhz = lane_width_mhz;
    return reader;
}

/* From 1, if one tone has all the power, to 52 if they share it evenly. */
static float tones_in_use(const aw_channel *channel, float power)
{
    float unevenness = 0;
    for (int k = 0; k < AW_LANE_ROW; k++) {
        const float share = aw_power(channel->gain[k]) / (52 * power);
        unevenness += share * share;
    }
    return 1 / unevenness;
}

/* Returns the signal's power, or zero if it is no frame. */
static float train(aw_preamble_reader *reader)
{
    const aw_kernels *kernels = reader->kernels;
    const aw_symbols received = {reader->plan, reader->received[FIRST_LTF], 2};
    aw_cf sent[2][AW_LANE_ROW];
    for (int row = FIRST_LTF; row <= SECOND_LTF; row++)
        memcpy(sent[row], reader->mapping->tones->long_training, sizeof sent[row]);
    aw_channel_estimate(kernels, &received, &(aw_symbols){reader->plan, sent[0], 2},
                        &reader->channel);
    const float noise = aw_noise_of_repeat(kernels, reader->plan, reader->received[FIRST_LTF],
                                           reader->received[SECOND_LTF]);
    const float power = aw_channel_power(kernels, reader->plan, &reader->channel);
    if (!(tones_in_use(&reader->channel, power) > MIN_TONES_IN_USE))
        return 0;
    if (power < SMOOTHING_SNR * noise)
        aw_smooth_channel(reader->smoother, reader->plan, noise, &reader->channel);
    aw_equaliser_set(&reader->equaliser, kernels, reader->plan, reader->mapping->constellation,
                     &reader->channel, (aw_impairment){.noise = noise});
    return power;
}

static uint64_t decode(aw_preamble_reader *reader, const aw_field *field, int row)
{
    return aw_field_demodulate(reader->mapping, field, &reader->equaliser, reader->viterbi,
                               reader->received[row]);
}

/* A row's correlation with L-SIG as it should have arrived: one if they are the same. */
static aw_cf signal_fit(const aw_preamble_reader *reader, int row)
{
    const aw_kernels *kernels = reader->kernels;
    const aw_cf *received = reader->received[row];
    const aw_cf *expected = reader->expected_signal;
    return kernels->dot(received, expected, AW_LANE_ROW) /
           (sqrtf(kernels->energy(received, AW_LANE_ROW)) *
                sqrtf(kernels->energy(expected, AW_LANE_ROW)) +
            FLT_MIN);
}

/* From −1 if a row's data tones lie on the real axis to +1 if they lie on the imaginary one. */
static float turnedness(const aw_preamble_reader *reader, int row)
{
    float lean = 0;
    float total = FLT_MIN;
    for (int k = 0; k < AW_LEGACY_DATA_TONES; k++) {
        const aw_cf matched = reader->received[row][k] * conjf(reader->channel.gain[k]);
        lean -= crealf(matched * matched);
        total += aw_power(matched);
    }
    return lean / total;
}

/* Takes the phase out of a row after L-SIG: mostly as predicted, partly as its pilots say. */
static void align_row(aw_preamble_reader *reader, int row, double drift)
{
    const aw_kernels *kernels = reader->kernels;
    const int first = AW_LEGACY_DATA_TONES;
    const int count = AW_LANE_ROW - first;
    aw_cf *received = reader->received[row];
    aw_cf pilots[AW_LANE_ROW];
    aw_legacy_pilots(reader->mapping->tones, row - SIGNAL, pilots);
    kernels->multiply(pilots + first, pilots + first, reader->channel.gain + first, 1, count);
    const aw_cf measured = kernels->dot(received + first, pilots + first, count);
    const aw_cf predicted = aw_phasor(drift * (OFFSETS[row] - TRAINING_CENTRE));
    const aw_cf back = aw_phasor(-cargf(measured + cabsf(measured) * predicted));
    kernels->add_scaled(received, received, received, back - 1, AW_LANE_ROW);
}

static bool read_greenfield_signal(aw_preamble_reader *reader, aw_sighting *sighting)
{
    align_row(reader, NEXT, 0);
    if (turnedness(reader, NEXT) < 0.25F)
        return false;
    sighting->header = (aw_header){0};
    sighting->signal_bits[0] = 0;
    sighting->signal_bits[1] = decode(reader, &AW_FIELD_HT_SIG, SIGNAL);
    if (!aw_parse_ht_sig(sighting->signal_bits[1], &sighting->header))
        return false;
    sighting->header.support = AW_UNSUPPORTED_GREENFIELD;
    return true;
}

/* Greenfield sends HT-SIG where every other format has L-SIG. Leaves the rows as they were read. */
static bool is_greenfield(aw_preamble_reader *reader, aw_sighting *sighting)
{
    sighting->fit = turnedness(reader, SIGNAL);
    if (sighting->fit < 0.25F)
        return false;
    aw_cf as_read[AW_LANE_ROW];
    memcpy(as_read, reader->received[NEXT], sizeof as_read);
    const bool found = read_greenfield_signal(reader, sighting);
    memcpy(reader->received[NEXT], as_read, sizeof as_read);
    return found;
}

/* Every later format claims 6 Mb/s in L-SIG. The next two symbols say which it is. */
static void identify_format(aw_preamble_reader *reader, double drift, aw_sighting *sighting)
{
    aw_header *header = &sighting->header;
    align_row(reader, NEXT, drift);
    align_row(reader, NEXT_BUT_ONE, drift);
    if (crealf(signal_fit(reader, NEXT)) > 0.75F * cabsf(signal_fit(reader, SIGNAL)) &&
        decode(reader, &AW_FIELD_L_SIG, NEXT) == sighting->signal_bits[0]) {
        header->support = header->legacy_length % 3 ? AW_UNSUPPORTED_HE : AW_UNSUPPORTED_EHT;
        return;
    }
    const bool ht = turnedness(reader, NEXT) > 0;
    const float evidence = turnedness(reader, NEXT_BUT_ONE);
    if (evidence <= 0)
        return;
    const uint64_t bits = decode(reader, ht ? &AW_FIELD_HT_SIG : &AW_FIELD_VHT_SIG_A, NEXT);
    if (ht ? aw_parse_ht_sig(bits, header) : aw_parse_vht_sig_a(bits, header))
        sighting->signal_bits[1] = bits;
    else if (evidence > 0.2F)
        header->support = AW_UNSUPPORTED_BAD_HEADER;
}

static bool read_signal_fields(aw_preamble_reader *reader, float repetition, aw_sighting *sighting)
{
    const bool later_formats = reader->width_mhz == 20;
    if (later_formats && is_greenfield(reader, sighting))
        return true;
    const uint64_t bits = decode(reader, &AW_FIELD_L_SIG, SIGNAL);
    if (!aw_parse_l_sig(bits, reader->width_mhz, &sighting->header))
        return false;
    aw_field_modulate(reader->mapping, &AW_FIELD_L_SIG, bits, reader->expected_signal);
    reader->kernels->multiply(reader->expected_signal, reader->expected_signal,
                              reader->channel.gain, 1, AW_LANE_ROW);
    const aw_cf fit = signal_fit(reader, SIGNAL);
    sighting->fit = crealf(fit);
    if (!(sighting->fit > fmaxf(MIN_SIGNAL_FIT, MIN_FIT_OVER_REPETITION * repetition)))
        return false;

    /* L-SIG's phase extends the training's baseline. Weighed by least squares, it counts for 80%.
     */
    const double drift = 0.8 * cargf(fit) / (OFFSETS[SIGNAL] - TRAINING_CENTRE);
    sighting->carrier += drift;
    sighting->signal_bits[0] = bits;
    sighting->signal_bits[1] = 0;
    if (later_formats && sighting->header.mode.mcs == 0)
        identify_format(reader, drift, sighting);
    return true;
}

static void lay_out(aw_sighting *sighting)
{
    aw_header *header = &sighting->header;
    aw_layout layout;
    sighting->awaits_fcs_symbol = false;
    if (header->support != AW_SUPPORTED)
        return;
    if (!aw_layout_of(header, &layout)) {
        header->support = AW_UNSUPPORTED_MODE;
    } else if (header->mode.format == AW_FORMAT_LEGACY) {
        sighting->awaits_fcs_symbol = true;
        const int middle_of_fcs = AW_SERVICE_BITS + 8 * layout.psdu_length - 16;
        sighting->fcs_symbol_start =
            aw_data_symbol_start(&layout, middle_of_fcs / layout.numbers.data_bits);
    }
}

bool aw_read_preamble(aw_preamble_reader *reader, const aw_cf *end, const aw_detection *detection,
                      aw_sighting *sighting)
{
    aw_timing timing;
    if (!aw_synchronise(reader->synchroniser, end, detection, &timing))
        return false;
    int body = timing.position + aw_timing_centre(&timing, AW_LONG_GUARD);
    aw_window_tune(reader->window, end + body - AW_LONG_GUARD / 2, timing.carrier, AW_LANE_FFT);
    aw_window_read(reader->window, OFFSETS, &(aw_symbols){reader->plan, reader->received[0], ROWS});
    sighting->carrier = timing.carrier;
    sighting->power = train(reader);
    if (sighting->power == 0 || !read_signal_fields(reader, timing.repetition, sighting))
        return false;

    lay_out(sighting);
    if (sighting->header.mode.short_gi)
        body = timing.position + aw_timing_centre(&timing, AW_SHORT_GUARD);
    sighting->start = body - AW_FIRST_LONG_BODY;
    memcpy(sighting->channel, reader->channel.gain, sizeof sighting->channel);
    memcpy(sighting->signal_symbol, reader->received[SIGNAL], sizeof sighting->signal_symbol);
    return true;
}

void aw_read_fcs_symbol(aw_preamble_reader *reader, const aw_cf *symbol, aw_sighting *sighting)
{
    aw_window_tune(reader->window, symbol, sighting->carrier, AW_LANE_FFT);
    aw_window_read(reader->window, &(int){AW_LONG_GUARD / 2},
                   &(aw_symbols){reader->plan, sighting->fcs_symbol, 1});
    sighting->awaits_fcs_symbol = false;
}
