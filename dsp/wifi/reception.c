#include "dsp/wifi/reception.h"

float aw_signal_power(const aw_reception *frame)
{
    return aw_channel_power(&frame->kernels, frame->plan, &frame->channel);
}

void aw_trust_channel(aw_reception *frame)
{
    aw_equaliser_set(&frame->equaliser, &frame->kernels, frame->plan, frame->mapping->constellation,
                     &frame->channel,
                     aw_impairment_of(frame->error, frame->noise, aw_signal_power(frame)));
}

void aw_review_symbols(aw_reception *frame, const aw_pa_estimator *estimator,
                       const aw_channel *channel, const aw_pa_model *model)
{
    for (int m = 0; m < frame->received.count; m++) {
        aw_cf expected[AW_MAX_TONES];
        aw_pa_predict(estimator, channel, model, m, expected);
        aw_tracker_review(frame->tracker, m, aw_row(&frame->received, m), expected);
    }
}

void aw_align_symbols(aw_reception *frame, int anchors)
{
    if (!frame->study.perfect_sync)
        aw_tracker_align(frame->tracker, &frame->received, anchors);
}
