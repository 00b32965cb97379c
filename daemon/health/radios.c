#include "daemon/health/radios.h"

/* A search goes through every address, so after the first beacons only some start one. */
enum { BEACONS_BETWEEN_SEARCHES = 16 };

/* Parting takes far more than joining, so that fading does not split a radio. */
static const double PARTING_DISTANCE = 4;

bool aw_same_radio(const aw_transmitter *a, const aw_transmitter *b)
{
    return aw_address_equals(&a->profile.radio, &b->profile.radio);
}

static aw_address lower_of(aw_address a, aw_address b)
{
    return memcmp(&a, &b, sizeof a) < 0 ? a : b;
}

static void move_all(aw_registry *registry, aw_address from, aw_address to,
                     const aw_transmitter *but)
{
    for (aw_transmitter *member = NULL; (member = aw_registry_next(registry, member));) {
        if (member != but && aw_address_equals(&member->profile.radio, &from)) {
            member->profile.radio = to;
            member->unsaved = member->unreported = true;
        }
    }
}

typedef struct {
    double nearest_sibling; /* NaN if none can be compared */
    aw_address lowest_sibling;
    const aw_transmitter *match; /* of another radio, or NULL */
} survey;

static survey compare_with_all(const aw_registry *registry, const aw_transmitter *transmitter)
{
    survey found = {NAN, {{0xFF, 0xFF, 0xFF, 0xFF, 0xFF, 0xFF}}, NULL};
    double nearest = 1;
    for (const aw_transmitter *other = NULL; (other = aw_registry_next(registry, other));) {
        if (other == transmitter)
            continue;
        const double distance = aw_signature_distance(&transmitter->signature, &other->signature);
        if (aw_same_radio(transmitter, other)) {
            found.nearest_sibling = fmin(found.nearest_sibling, distance);
            found.lowest_sibling = lower_of(found.lowest_sibling, other->profile.address);
        } else if (distance < nearest) {
            nearest = distance;
            found.match = other;
        }
    }
    return found;
}

void aw_radios_review(aw_registry *registry, aw_transmitter *transmitter)
{
    if (transmitter->signature.beacons == BEACONS_BETWEEN_SEARCHES &&
        ++transmitter->unsearched < BEACONS_BETWEEN_SEARCHES)
        return;
    transmitter->unsearched = 0;
    aw_profile *profile = &transmitter->profile;
    const survey found = compare_with_all(registry, transmitter);
    if (found.nearest_sibling > PARTING_DISTANCE) {
        move_all(registry, profile->radio, found.lowest_sibling, transmitter);
        profile->radio = profile->address;
    }
    if (found.match) {
        const aw_address lower = lower_of(profile->radio, found.match->profile.radio);
        const bool ours = aw_address_equals(&lower, &profile->radio);
        move_all(registry, ours ? found.match->profile.radio : profile->radio, lower, NULL);
    }
}

bool aw_radio_is_among(const aw_transmitter *transmitter, const aw_transmitter *const *others,
                       int count)
{
    for (int i = 0; i < count; i++)
        if (aw_same_radio(transmitter, others[i]))
            return true;
    return false;
}
