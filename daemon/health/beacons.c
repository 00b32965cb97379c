#include "daemon/health/beacons.h"

enum { ODD_MEMORY = 32 }; /* beacons */

static const double LEAST_SHARE = 0.02;

/* Against its siblings and by itself, as powers: −8 and −6 dB. It is back at −4 dB. */
static const double LOST_ODDS = 0.16, LOST_POWER = 0.25, REGAINED_ODDS = 0.4;

/* A chain is surely seen at this SNR of its own, or at this much of the SNR at which it was. */
static const double VISIBLE_SNR = 16, SNR_KEPT = 0.4;

bool aw_chain_exists(const aw_chain *chain)
{
    return fmax(chain->share.reference, chain->share.recent) >= LEAST_SHARE;
}

static double place_of(const aw_chain_figures *chain)
{
    return fmin(fmax(chain->shift_ns / AW_CHAIN_STEP_NS, 0), AW_CHAIN_PLACES - 1);
}

static double odds(double share)
{
    return share / fmax(1 - share, 1e-3);
}

static void judge_share(const aw_beacons *beacons, aw_level *share)
{
    const bool has_siblings = share->reference >= LEAST_SHARE && share->reference < 1 - LEAST_SHARE;
    const bool visible = share->reference * beacons->snr.latest > VISIBLE_SNR ||
                         aw_level_change(&beacons->snr) > SNR_KEPT;
    if (!aw_level_is_learned(share) || !has_siblings || !visible)
        return;
    const double change = odds(share->latest) / odds(share->reference);
    const bool weaker = aw_level_change(share) * aw_level_change(&beacons->power) < LOST_POWER;
    aw_level_judge(share, change < LOST_ODDS && weaker, change > REGAINED_ODDS);
}

/* A chain between two places gives each a part of its share. */
static bool add_shares(aw_beacons *beacons, const aw_pa_figures *pa, int64_t time_ns)
{
    bool ended = false;
    for (int place = 0; place < AW_CHAIN_PLACES; place++) {
        double share = 0;
        for (const aw_chain_figures *chain = pa->chains; chain < pa->chains + pa->chain_count;
             chain++)
            share +=
                fmin(aw_from_db(chain->share_db), 1) * fmax(1 - fabs(place_of(chain) - place), 0);
        ended = aw_level_add(&beacons->chains[place].share, share, time_ns);
        if (ended)
            judge_share(beacons, &beacons->chains[place].share);
    }
    return ended;
}

static bool add_distortions(aw_beacons *beacons, const aw_pa_figures *pa, const aw_reading *whole,
                            double complex receiver_k3, double rise_db)
{
    bool ended = false;
    for (const aw_chain_figures *chain = pa->chains; chain < pa->chains + pa->chain_count;
         chain++) {
        aw_baseline *baseline = &beacons->chains[lrint(place_of(chain))].baseline;
        aw_reading reading = *whole;
        const double complex k3 = chain->k3 - (pa->has_receiver_k3 ? 0 : receiver_k3);
        if (!aw_estimate_of_cubic(k3, chain->k3_se,
                                  whole->estimate.power * aw_from_db(chain->share_db),
                                  &reading.estimate))
            continue;
        baseline->emission = beacons->emission;
        ended |= aw_baseline_add(baseline, &reading, rise_db);
    }
    return ended;
}

bool aw_beacons_add(aw_beacons *beacons, const aw_packet *packet, const aw_reading *whole,
                    double complex receiver_k3, double rise_db)
{
    const aw_pa_figures *pa = &packet->pa;
    beacons->frames++;
    aw_level_add(&beacons->snr, aw_from_db(fmin(packet->signal.snr_db, 100)), whole->time_ns);
    bool ended = aw_level_add(&beacons->power, whole->estimate.power, whole->time_ns);
    if (pa->chain_count == 0)
        return ended;
    beacons->odd_share +=
        (pa->odd_shifts - beacons->odd_share) / fmin((double)beacons->frames, ODD_MEMORY);
    ended |= add_shares(beacons, pa, whole->time_ns);
    return add_distortions(beacons, pa, whole, receiver_k3, rise_db) || ended;
}

double aw_beacons_leeway_db(const aw_beacons *beacons)
{
    double worst = 0, mean = 0, shares = 0;
    for (int place = 0; beacons && place < AW_CHAIN_PLACES; place++) {
        const aw_chain *chain = &beacons->chains[place];
        if (!aw_chain_exists(chain) || !aw_baseline_is_learned(&chain->baseline))
            continue;
        if (chain->baseline.excursion.in_a_row > 1)
            return 0;
        const double size = aw_estimate_size(&chain->baseline.reference);
        worst = fmax(worst, size);
        mean += chain->share.reference * size;
        shares += chain->share.reference;
    }
    return mean > 0 ? 2 * aw_to_db(worst * shares / mean) : 0;
}
