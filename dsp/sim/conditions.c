#include "dsp/sim/conditions.h"

#include "dsp/wifi/format/shifts.h"

static const double MAX_CLOCK_PPM = 1000;

int aw_conditions_chain_count(const aw_conditions *conditions, const aw_mode *mode)
{
    return conditions->chain_count > 0 ? conditions->chain_count : 1 + mode->stbc;
}

aw_amplifier aw_conditions_amplifier(const aw_conditions *conditions, int chain)
{
    const double drive_db = conditions->chains[chain].drive_db;
    aw_amplifier amplifier = conditions->amplifier;
    amplifier.backoff_db -= drive_db;
    for (int t = 0; t < 3; t++)
        amplifier.c[t] *= (float)aw_from_db((t + 1) * drive_db);
    return amplifier;
}

aw_transmit_chain aw_conditions_chain(const aw_conditions *conditions, const aw_mode *mode,
                                      int chain)
{
    const int count = aw_conditions_chain_count(conditions, mode);
    return (aw_transmit_chain){
        .stream = mode->stbc ? chain % 2 : 0,
        .legacy_shift = conditions->own_shifts
                            ? -conditions->chains[chain].shift_ns / AW_LANE_SAMPLE_NS
                            : aw_legacy_shift(count, chain),
        .later_shift = aw_later_shift(chain),
        .window =
            conditions->own_window ? conditions->window_ns / AW_LANE_SAMPLE_NS : AW_STANDARD_WINDOW,
    };
}

const char *aw_conditions_problem(const aw_conditions *conditions, const aw_mode *mode)
{
    const int count = aw_conditions_chain_count(conditions, mode);
    const aw_room *room = &conditions->room;
    if (count > AW_MAX_CHAINS)
        return "there are more than four chains";
    if (mode->stbc && count < 2)
        return "STBC takes two chains or more";
    if (!(fabs(conditions->clock_ppm) <= MAX_CLOCK_PPM))
        return "the clock is more than 1000 ppm off";
    if (!(room->delay_spread_ns <= AW_MAX_DELAY_SPREAD_NS))
        return "the delay spread is more than 100 ns";
    if (room->model != AW_MULTIPATH_NONE && room->delay_spread_ns > 0)
        return "a multipath model has a delay spread of its own";
    if (!(cabsf(conditions->receiver_c3) <= 1))
        return "the receiver's coefficient is larger than 1";
    const char *problem = NULL;
    for (int chain = 0; chain < count && !problem; chain++) {
        const aw_amplifier amplifier = aw_conditions_amplifier(conditions, chain);
        problem = aw_amplifier_problem(&amplifier);
    }
    return problem;
}

aw_pa_figures aw_conditions_truth(const aw_conditions *conditions, const aw_mode *mode)
{
    const int count = aw_conditions_chain_count(conditions, mode);
    double power = 0;
    for (int chain = 0; chain < count; chain++)
        power += aw_from_db(conditions->chains[chain].gain_db);

    aw_pa_figures all = {
        .basis = AW_BASIS_PAYLOAD, .c3 = conditions->receiver_c3, .k3 = conditions->receiver_c3};
    double distortion = 0;
    for (int chain = 0; chain < count; chain++) {
        const aw_amplifier amplifier = aw_conditions_amplifier(conditions, chain);
        const aw_pa_figures one = aw_amplifier_truth(&amplifier);
        const float share = (float)(aw_from_db(conditions->chains[chain].gain_db) / power);
        const double shift = aw_conditions_chain(conditions, mode, chain).legacy_shift;
        all.chains[all.chain_count++] =
            (aw_chain_figures){.shift_ns = (float)(-shift * AW_LANE_SAMPLE_NS),
                               .share_db = (float)aw_to_db(share),
                               .k3 = one.k3};
        all.c3 += share * one.c3;
        all.c5 += share * one.c5;
        all.k3 += share * one.k3;
        distortion += share * aw_from_db(one.distortion_db);
    }
    all.distortion_db = conditions->receiver_c3 == 0 ? (float)aw_to_db(distortion) : NAN;
    all.has_droop = all.has_receiver_k3 = true;
    all.droop_db = (float)conditions->droop_db;
    all.receiver_k3 = conditions->receiver_c3;
    return all;
}
