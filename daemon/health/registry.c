#include "daemon/health/registry.h"

#include <stdlib.h>
#include <string.h>

/* A newcomer is a candidate for removal no sooner than AW_MAX_NEWCOMERS / CANDIDATES arrivals after
 * its last frame, so one that is heard that often gains visits. */
enum { CANDIDATES = 8, ARRIVALS_BETWEEN_VISITS = 32, MOST_VISITS = 16 };

static const int64_t HOUR_NS = 3600 * 1000000000LL;

void aw_registry_start(aw_registry *registry)
{
    *registry = (aw_registry){0};
    arc4random_buf(&registry->hash_key, sizeof registry->hash_key); /* senders choose addresses */
    registry->hash_key |= 1;
    TAILQ_INIT(&registry->established);
    TAILQ_INIT(&registry->newcomers);
}

/* Its upper bits are the best mixed. */
static uint64_t hash_of(const aw_registry *registry, const aw_address *address)
{
    uint64_t number = 0;
    memcpy(&number, address->bytes, AW_ADDRESS_BYTES);
    number *= registry->hash_key;
    return (number ^ number >> 32) * registry->hash_key;
}

static size_t bucket_of(const aw_registry *registry, const aw_address *address)
{
    return (size_t)(hash_of(registry, address) / (UINT64_MAX / AW_REGISTRY_BUCKETS + 1));
}

static aw_trace *trace_of(aw_registry *registry, const aw_address *address, uint16_t *fingerprint)
{
    const uint64_t hash = hash_of(registry, address);
    *fingerprint = (uint16_t)(hash >> 32);
    return &registry->traces[hash / (UINT64_MAX / AW_REGISTRY_TRACES + 1)];
}

static void add_visit(const aw_registry *registry, aw_transmitter *transmitter)
{
    transmitter->visits += transmitter->visits < MOST_VISITS;
    transmitter->visit_arrival = registry->arrivals;
}

static void recall_visits(aw_registry *registry, aw_transmitter *transmitter)
{
    uint16_t fingerprint = 0;
    const aw_trace *trace = trace_of(registry, &transmitter->profile.address, &fingerprint);
    transmitter->visits = trace->fingerprint == fingerprint ? trace->visits : 0;
}

/* Another's trace of several visits is worn down, not overwritten. */
static void leave_trace(aw_registry *registry, const aw_transmitter *transmitter)
{
    uint16_t fingerprint = 0;
    aw_trace *trace = trace_of(registry, &transmitter->profile.address, &fingerprint);
    if (trace->fingerprint != fingerprint && trace->visits > transmitter->visits)
        trace->visits--;
    else
        *trace = (aw_trace){fingerprint, transmitter->visits};
}

aw_transmitter *aw_registry_find(const aw_registry *registry, const aw_address *address)
{
    aw_transmitter *found = LIST_FIRST(&registry->buckets[bucket_of(registry, address)]);
    while (found && memcmp(&found->profile.address, address, sizeof *address) != 0)
        found = LIST_NEXT(found, in_bucket);
    return found;
}

static void join_rank(aw_registry *registry, aw_transmitter *transmitter)
{
    const bool established = transmitter->profile.established;
    aw_rank *rank = established ? &registry->established : &registry->newcomers;
    TAILQ_INSERT_TAIL(rank, transmitter, in_rank);
    ++*(established ? &registry->established_count : &registry->newcomer_count);
}

static void leave_rank(aw_registry *registry, aw_transmitter *transmitter)
{
    const bool established = transmitter->profile.established;
    aw_rank *rank = established ? &registry->established : &registry->newcomers;
    TAILQ_REMOVE(rank, transmitter, in_rank);
    --*(established ? &registry->established_count : &registry->newcomer_count);
}

aw_transmitter *aw_registry_add(aw_registry *registry, const aw_address *address)
{
    aw_transmitter *transmitter = calloc(1, sizeof *transmitter);
    if (!transmitter)
        return NULL;
    transmitter->profile = (aw_profile){.address = *address,
                                        .radio = *address,
                                        .snr_db = NAN,
                                        .droop_db = NAN,
                                        .cfo_hz = NAN,
                                        .peak_amplitude = NAN};
    transmitter->receiver_reach = 1;
    const size_t bucket = bucket_of(registry, address);
    LIST_INSERT_HEAD(&registry->buckets[bucket], transmitter, in_bucket);
    join_rank(registry, transmitter);
    registry->arrivals++;
    recall_visits(registry, transmitter);
    add_visit(registry, transmitter);
    return transmitter;
}

void aw_registry_remove(aw_registry *registry, aw_transmitter *transmitter)
{
    leave_trace(registry, transmitter);
    LIST_REMOVE(transmitter, in_bucket);
    leave_rank(registry, transmitter);
    aw_transmitter_drop_baselines(transmitter);
    free(transmitter);
}

static void move_to_end(aw_registry *registry, aw_transmitter *transmitter)
{
    leave_rank(registry, transmitter);
    join_rank(registry, transmitter);
}

void aw_registry_touch(aw_registry *registry, aw_transmitter *transmitter)
{
    if (registry->arrivals - transmitter->visit_arrival >= ARRIVALS_BETWEEN_VISITS)
        add_visit(registry, transmitter);
    move_to_end(registry, transmitter);
}

void aw_registry_set_established(aw_registry *registry, aw_transmitter *transmitter,
                                 bool established)
{
    leave_rank(registry, transmitter);
    transmitter->profile.established = established;
    join_rank(registry, transmitter);
}

/* A flood's addresses are not heard again, however many frames each sends, and a real device is.
 * So visits count most, and an access point that has come back counts more than any other. */
static int worth_of(const aw_transmitter *newcomer, int64_t now_ns)
{
    const aw_profile *profile = &newcomer->profile;
    if (profile->last_heard_ns < now_ns - HOUR_NS)
        return 0;
    const int visits = newcomer->visits - 1;
    return 4 * (visits + MOST_VISITS * (profile->access_point && visits > 0)) +
           2 * profile->access_point + (profile->frames > 1);
}

/* Of the first few, the one of least worth, or else the longest silent. The others get another
 * round. */
aw_transmitter *aw_registry_weakest_newcomer(aw_registry *registry, int64_t now_ns)
{
    aw_transmitter *weakest = TAILQ_FIRST(&registry->newcomers);
    for (int i = 0; i < CANDIDATES; i++) {
        aw_transmitter *candidate = TAILQ_FIRST(&registry->newcomers);
        const int worth = worth_of(candidate, now_ns), least = worth_of(weakest, now_ns);
        if (worth == 0)
            return candidate;
        if (worth < least ||
            (worth == least && candidate->profile.last_heard_ns < weakest->profile.last_heard_ns))
            weakest = candidate;
        move_to_end(registry, candidate);
    }
    return weakest;
}

aw_transmitter *aw_registry_next(const aw_registry *registry, const aw_transmitter *transmitter)
{
    aw_transmitter *next =
        transmitter ? TAILQ_NEXT(transmitter, in_rank) : TAILQ_FIRST(&registry->established);
    const bool among_newcomers = transmitter && !transmitter->profile.established;
    return next || among_newcomers ? next : TAILQ_FIRST(&registry->newcomers);
}
