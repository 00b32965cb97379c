#include "daemon/health/signature.h"

enum { MEMORY = 16, MOST_STRANGERS = 32 };

/* Carriers drift, so two signatures must be of the same moment. */
static const double SAME_MOMENT_NS = 5e9;

/* What two addresses of one radio differ by, however steady the air. */
static const double CFO_SLACK_HZ = 100, POWER_SLACK_DB = 1, SHAPE_SLACK = 0.15;

/* A carrier that settles puts short frames further from the beacons' than a beacon ever is. */
static const double STRANGE_BEACON_HZ = 2e3, STRANGE_FRAME_HZ = 20e3;

static double shape_distance(const double *a, const double *b)
{
    double sum = 0;
    for (int band = 0; band < AW_SHAPE_BANDS; band++)
        sum += fabs(a[band] - b[band]);
    return sum / AW_SHAPE_BANDS;
}

static aw_signature signature_of(const aw_packet *packet)
{
    aw_signature one = {
        .beacons = 1, .cfo_hz = packet->signal.cfo_hz, .power_db = packet->signal.power_dbfs};
    for (int band = 0; band < AW_SHAPE_BANDS; band++)
        one.shape[band] = packet->pa.shape[band];
    return one;
}

void aw_signature_add(aw_signature *signature, const aw_packet *packet, const aw_emission *emission,
                      int64_t time_ns)
{
    const aw_signature one = signature_of(packet);
    if (!isfinite(one.cfo_hz + one.power_db))
        return;
    if (signature->beacons == 0 || !aw_emission_same_place(&signature->emission, emission)) {
        *signature = one;
    } else {
        const double scatter_share = 1.0 / signature->beacons;
        signature->cfo_scatter_hz +=
            scatter_share * (fabs(one.cfo_hz - signature->cfo_hz) - signature->cfo_scatter_hz);
        signature->shape_scatter += scatter_share * (shape_distance(one.shape, signature->shape) -
                                                     signature->shape_scatter);
        signature->beacons = aw_min(signature->beacons + 1, MEMORY);
        signature->cfo_hz += (one.cfo_hz - signature->cfo_hz) / signature->beacons;
        signature->power_db += (one.power_db - signature->power_db) / signature->beacons;
        for (int band = 0; band < AW_SHAPE_BANDS; band++)
            signature->shape[band] +=
                (one.shape[band] - signature->shape[band]) / signature->beacons;
    }
    signature->emission = *emission;
    signature->heard_ns = time_ns;
}

/* Whatever moves the channel's shape moves its power too, by about 5 dB for each unit. */
static double path_distance(const aw_signature *a, const aw_signature *b, double error)
{
    const double scatter = fmax(a->shape_scatter, b->shape_scatter) * error;
    return fmax(shape_distance(a->shape, b->shape) / (SHAPE_SLACK + scatter),
                fabs(a->power_db - b->power_db) / (POWER_SLACK_DB + 5 * scatter));
}

double aw_signature_distance(const aw_signature *a, const aw_signature *b)
{
    if (a->beacons == 0 || b->beacons == 0 || !aw_emission_same_place(&a->emission, &b->emission) ||
        fabs((double)a->heard_ns - (double)b->heard_ns) > SAME_MOMENT_NS)
        return NAN;
    const double error = sqrt(1.0 / a->beacons + 1.0 / b->beacons);
    /* The steadier one's scatter, or an address with a wild carrier would match anyone. */
    const double scatter_hz = fmin(a->cfo_scatter_hz, b->cfo_scatter_hz);
    return fmax(fabs(a->cfo_hz - b->cfo_hz) / (CFO_SLACK_HZ + 3 * error * scatter_hz),
                path_distance(a, b, error));
}

bool aw_signature_rejects(aw_signature *signature, const aw_packet *packet,
                          const aw_emission *emission, bool is_beacon)
{
    if (signature->beacons < MEMORY || !aw_emission_same_place(&signature->emission, emission))
        return false;
    const aw_signature one = signature_of(packet);
    const double strange_hz =
        (is_beacon ? STRANGE_BEACON_HZ : STRANGE_FRAME_HZ) + 5 * signature->cfo_scatter_hz;
    const bool path_fits =
        is_beacon && packet->pa.has_path && path_distance(signature, &one, 1) < 1;
    const bool strange = fabs(one.cfo_hz - signature->cfo_hz) > strange_hz && !path_fits;
    signature->strangers = strange ? signature->strangers + 1 : 0;
    if (signature->strangers == MOST_STRANGERS)
        *signature = (aw_signature){0};
    return strange;
}
