#include "dsp/wifi/receive/chain_meter.h"

#include "dsp/pa/chains.h"
#include "dsp/wifi/format/shifts.h"
#include "dsp/wifi/receive/demodulator.h"

/* Fitting chains costs as much as decoding a dozen short frames. */
enum { SAMPLED_ONE_IN = 128 };

enum { LEAST_BOUNDARIES = 4 };

struct aw_chain_meter {
    AW_ALIGNED aw_cf distorted[(AW_MAX_BOUNDARIES + 1) * AW_EDGE_TONES];
    aw_boundaries *boundaries;
    aw_attributor *attributor;
    aw_shift_sets standard;
};

aw_chain_meter *aw_chain_meter_create(aw_arena *arena, const aw_kernels *kernels, int max_fft_size)
{
    aw_chain_meter *meter = AW_NEW(arena, aw_chain_meter, 1);
    if (!meter)
        return NULL;
    meter->boundaries = aw_boundaries_create(arena, kernels);
    meter->attributor = aw_attributor_create(arena, kernels, max_fft_size);
    for (int chains = AW_MAX_STANDARD_CHAINS; chains >= 2; chains--) {
        aw_edges *set = &meter->standard.items[meter->standard.count++];
        for (; set->count < chains; set->count++)
            set->advance[set->count] = (float)aw_legacy_shift(chains, set->count);
    }
    return meter;
}

bool aw_chains_wanted(const aw_reception *frame)
{
    if (frame->chain_choice != AW_CHAINS_SAMPLED)
        return frame->chain_choice == AW_CHAINS_ALL;
    for (size_t i = 0; i < frame->mpdus.count; i++) {
        const aw_mpdu *mpdu = &frame->mpdus.items[i];
        const uint8_t *bytes = frame->psdu + mpdu->offset;
        if (mpdu->fcs_ok)
            return aw_mac_is_beacon(bytes, mpdu->length) ||
                   bytes[mpdu->length - 1] % SAMPLED_ONE_IN == 0;
    }
    return false;
}

static void list_boundaries(const aw_reception *frame, int rows, aw_boundary_list *list)
{
    const aw_tracker *tracker = frame->tracker;
    for (int row = 1; row < rows; row++) {
        const double apart = aw_tracker_time(tracker, row) - aw_tracker_time(tracker, row - 1);
        if (lrint(apart * AW_LANE_FFT) != AW_LONG_SYMBOL)
            continue;
        const double place =
            (aw_window_place(frame, row - 1) + AW_LONG_SYMBOL + aw_window_place(frame, row)) / 2;
        const double tracked =
            (aw_tracker_phase(tracker, row - 1) + aw_tracker_phase(tracker, row)) / 2;
        list->items[list->count++] = (aw_boundary){
            .row = row,
            .place = place,
            .phase = tracked + frame->carrier * (place - frame->shift),
            .gain = (aw_tracker_gain(tracker, row - 1) + aw_tracker_gain(tracker, row)) / 2};
    }
}

static void find_chains(aw_chain_meter *meter, const aw_reception *frame,
                        const aw_fitted_frame *fit, aw_chains *chains)
{
    const aw_symbols sent = {frame->plan, meter->distorted,
                             aw_min(frame->sent.count, AW_MAX_BOUNDARIES + 1)};
    aw_boundary_list list = {.stream = frame->samples,
                             .carrier = frame->carrier,
                             .sent = &sent,
                             .channel = fit->channel};
    list_boundaries(frame, sent.count, &list);
    if (list.count < LEAST_BOUNDARIES)
        return;
    aw_pa_add_distortion(aw_pa_terms_of(fit->estimator), fit->model, 0, sent.count, 1,
                         frame->sent.values, sent.values);
    const float signal = aw_channel_power(&frame->kernels, frame->plan, fit->channel);
    const float noise = fit->residual / signal * AW_LANE_FFT / (float)frame->plan->tones;
    aw_find_chains(aw_boundaries_sum(meter->boundaries, &list), &meter->standard, noise, chains);
}

void aw_measure_chains(aw_chain_meter *meter, const aw_reception *frame, const aw_fitted_frame *fit,
                       aw_pa_figures *figures)
{
    aw_chains chains = {0};
    if (frame->layout.mode.format == AW_FORMAT_LEGACY && frame->layout.mode.width_mhz == 20)
        find_chains(meter, frame, fit, &chains);
    figures->chain_count = chains.edges.count;
    figures->odd_shifts = chains.odd;
    for (int c = 0; c < chains.edges.count; c++)
        figures->chains[c] =
            (aw_chain_figures){.shift_ns = -AW_LANE_SAMPLE_NS * chains.edges.advance[c],
                               .share_db = (float)aw_to_db(chains.share[c])};
    aw_attribute(meter->attributor, fit, &chains.channels, figures);
}
