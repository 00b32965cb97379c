#include "daemon/health/registry.h"

#include <stdlib.h>
#include <string.h>

enum { CANDIDATES = 8 };

static const int64_t HOUR_NS = 3600 * 1000000000LL;

void aw_registry_start(aw_registry *registry)
{
    *registry = (aw_registry){0};
    arc4random_buf(&registry->hash_key, sizeof registry->hash_key); /* senders choose addresses */
    registry->hash_key |= 1;
    TAILQ_INIT(&registry->established);
    TAILQ_INIT(&registry->newcomers);
}

static size_t bucket_of(const aw_registry *registry, const aw_address *address)
{
    uint64_t number = 0;
    memcpy(&number, address->bytes, AW_ADDRESS_BYTES);
    return (size_t)(number * registry->hash_key / (UINT64_MAX / AW_REGISTRY_BUCKETS + 1));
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
    transmitter->profile =
        (aw_profile){.address = *address, .snr_db = NAN, .cfo_hz = NAN, .peak_amplitude = NAN};
    const size_t bucket = bucket_of(registry, address);
    LIST_INSERT_HEAD(&registry->buckets[bucket], transmitter, in_bucket);
    join_rank(registry, transmitter);
    return transmitter;
}

void aw_registry_remove(aw_registry *registry, aw_transmitter *transmitter)
{
    LIST_REMOVE(transmitter, in_bucket);
    leave_rank(registry, transmitter);
    aw_transmitter_drop_baselines(transmitter);
    free(transmitter);
}

void aw_registry_touch(aw_registry *registry, aw_transmitter *transmitter)
{
    leave_rank(registry, transmitter);
    join_rank(registry, transmitter);
}

void aw_registry_establish(aw_registry *registry, aw_transmitter *transmitter)
{
    leave_rank(registry, transmitter);
    transmitter->profile.established = true;
    join_rank(registry, transmitter);
}

/* Of the longest silent, the least heard. The others get another round, so that a real device
 * outlasts addresses that are used once. */
aw_transmitter *aw_registry_weakest_newcomer(aw_registry *registry, int64_t now_ns)
{
    aw_transmitter *weakest = TAILQ_FIRST(&registry->newcomers);
    for (int i = 0; i < CANDIDATES; i++) {
        aw_transmitter *candidate = TAILQ_FIRST(&registry->newcomers);
        if (candidate->profile.frames <= 1 || candidate->profile.last_heard_ns < now_ns - HOUR_NS)
            return candidate;
        if (candidate->profile.frames < weakest->profile.frames)
            weakest = candidate;
        aw_registry_touch(registry, candidate);
    }
    return weakest;
}

aw_transmitter *aw_registry_departed(const aw_registry *registry, int64_t now_ns)
{
    aw_transmitter *oldest = TAILQ_FIRST(&registry->established);
    while (oldest && (oldest->watched || oldest->alerts[AW_RISE_ALERT].id ||
                      oldest->alerts[AW_LIMIT_ALERT].id))
        oldest = TAILQ_NEXT(oldest, in_rank);
    return oldest && oldest->profile.last_heard_ns < now_ns - 7 * 24 * HOUR_NS ? oldest : NULL;
}

aw_transmitter *aw_registry_next(const aw_registry *registry, const aw_transmitter *transmitter)
{
    aw_transmitter *next =
        transmitter ? TAILQ_NEXT(transmitter, in_rank) : TAILQ_FIRST(&registry->established);
    const bool among_newcomers = transmitter && !transmitter->profile.established;
    return next || among_newcomers ? next : TAILQ_FIRST(&registry->newcomers);
}
