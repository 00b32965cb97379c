#include "daemon/health/blame.h"

#include "daemon/health/radios.h"

enum { LEAST_FRAMES = 4, MOST_WITNESSES = 64 };

static const double LEAST_MOVE = 0.003;

/* Twice the power. A transmitter that turns up its drive by less already distorts 6 dB more. */
static const double MUCH_LOUDER = 2;

typedef struct {
    double complex direction; /* of the suspect's move, at unit length */
    double size;
    double power;
    float tuning_mhz;
    uint64_t serial;
} charge;

typedef struct {
    int peers;
    int moved;
    int still;
    int loud_and_clean; /* as strong as the suspect, without the distortion in question */
} testimony;

/* A receiver's own k3 grows with the power that it receives, and with its square if the front end
 * has a sharp knee. So a weak witness that stays still says nothing. */
static void hear_witness(const aw_transmitter *witness, const charge *against, testimony *heard)
{
    aw_estimate shifts[AW_BLOCK_FRAMES];
    int count = 0;
    for (size_t age = 1; age <= AW_SHIFTS && count < AW_BLOCK_FRAMES; age++) {
        const aw_shift *shift =
            &witness->shifts[(witness->next_shift + AW_SHIFTS - age) % AW_SHIFTS];
        if (shift->serial > against->serial && shift->tuning_mhz == against->tuning_mhz)
            shifts[count++] = (aw_estimate){.frames = 1,
                                            .weight = shift->weight,
                                            .k3 = shift->shift,
                                            .c3 = shift->k3, /* carried along, to be pooled alike */
                                            .power = shift->power};
    }
    heard->peers++;
    if (count < LEAST_FRAMES)
        return;
    const aw_estimate mean = aw_estimate_block(shifts, count, NULL);
    const double move = creal(mean.k3 * conj(against->direction));
    const double expected = against->size * pow(fmin(1, mean.power / against->power), 2);
    const double visible = fmax(LEAST_MOVE, 3.5 * aw_estimate_se(&mean));
    if (move > fmax(visible, 0.3 * expected)) {
        heard->moved++;
    } else if (expected > 1.5 * visible && move < 0.3 * expected) {
        heard->still++;
        heard->loud_and_clean += expected > 0.5 * against->size &&
                                 creal(mean.c3 * conj(against->direction)) < 0.5 * against->size;
    }
}

/* Those heard last come first. A radio has one say, and none if it is the suspect's or is under an
 * alert for its own distortion. */
static testimony hear_witnesses(const aw_registry *registry, const aw_transmitter *suspect,
                                const charge *against)
{
    testimony heard = {0};
    const aw_transmitter *spoken[1 + MOST_WITNESSES] = {suspect};
    for (const aw_transmitter *witness = TAILQ_LAST(&registry->established, aw_rank);
         witness && heard.peers < MOST_WITNESSES; witness = TAILQ_PREV(witness, aw_rank, in_rank)) {
        if (witness->alerts[AW_RISE_ALERT].id || witness->alerts[AW_CHAIN_ALERT].id ||
            aw_radio_is_among(witness, spoken, 1 + heard.moved + heard.still))
            continue;
        spoken[1 + heard.moved + heard.still] =
            witness; /* which counts once it has said something */
        hear_witness(witness, against, &heard);
    }
    return heard;
}

static bool level_explains(const aw_baseline *baseline, const charge *against,
                           const testimony *heard)
{
    const aw_level_part part = aw_baseline_level_part(baseline);
    if (part.size > fmax(against->size / 2, 3.5 * part.se))
        return true;
    const bool refuted = part.size + 3 * part.se < against->size / 2 || heard->loud_and_clean > 0;
    return against->power > MUCH_LOUDER * baseline->proven_power && !refuted;
}

aw_finding aw_find_blame(const aw_registry *registry, const aw_transmitter *suspect,
                         const aw_baseline *baseline)
{
    const aw_estimate *risen = &baseline->excursion.pooled;
    const double complex move = risen->k3 - baseline->reference.k3;
    const charge against = {
        .direction = move / cabs(move),
        .size = cabs(move),
        .power = risen->power,
        .tuning_mhz = suspect->shifts[(suspect->next_shift + AW_SHIFTS - 1) % AW_SHIFTS].tuning_mhz,
        .serial = baseline->excursion.serial,
    };
    const testimony heard = hear_witnesses(registry, suspect, &against);
    aw_finding finding = {.has_peers = heard.peers > 0};
    if (heard.moved > 2 * heard.still)
        finding.sign = AW_SIGN_TOGETHER;
    else if (level_explains(baseline, &against, &heard))
        finding.sign = AW_SIGN_LEVEL;
    if (finding.sign != AW_SIGN_NONE)
        finding.blame = AW_BLAME_RECEIVER;
    else if (heard.still > 0)
        finding.blame = AW_BLAME_TRANSMITTER;
    return finding;
}
