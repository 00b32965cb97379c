/* The transmitters, in bounded memory. Newcomers compete for a fixed number of places among
 * themselves, so no flood of addresses touches one that is established. */
#pragma once

#include "daemon/health/transmitter.h"

enum { AW_MAX_NEWCOMERS = 512, AW_REGISTRY_BUCKETS = 2048 };

typedef TAILQ_HEAD(aw_rank, aw_transmitter) aw_rank;

typedef struct {
    LIST_HEAD(, aw_transmitter) buckets[AW_REGISTRY_BUCKETS];
    uint64_t hash_key;
    aw_rank established; /* each with the longest silent first */
    aw_rank newcomers;
    size_t established_count;
    size_t newcomer_count;
} aw_registry;

void aw_registry_start(aw_registry *registry);

aw_transmitter *aw_registry_find(const aw_registry *registry, const aw_address *address);

/* Adds a newcomer. Returns NULL if memory runs out. */
aw_transmitter *aw_registry_add(aw_registry *registry, const aw_address *address);
void aw_registry_remove(aw_registry *registry, aw_transmitter *transmitter);

/* It has just been heard. */
void aw_registry_touch(aw_registry *registry, aw_transmitter *transmitter);
void aw_registry_establish(aw_registry *registry, aw_transmitter *transmitter);

/* The newcomer that should make room for another. There is at least one. */
aw_transmitter *aw_registry_weakest_newcomer(aw_registry *registry, int64_t now_ns);

/* An established transmitter that nobody watches and that has been silent for a week, or NULL. */
aw_transmitter *aw_registry_departed(const aw_registry *registry, int64_t now_ns);

/* Goes through them all, the established first. NULL comes before the first and after the last. */
aw_transmitter *aw_registry_next(const aw_registry *registry, const aw_transmitter *transmitter);
