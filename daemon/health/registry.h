/* The transmitters, in bounded memory. Newcomers compete for a fixed number of places among
 * themselves; precedence.h says when one of them takes an established one's place. */
#pragma once

#include "daemon/health/transmitter.h"

enum { AW_MAX_NEWCOMERS = 512, AW_REGISTRY_BUCKETS = 2048, AW_REGISTRY_TRACES = 32768 };

/* What is left of an address that was removed, so that one that keeps coming back is known. */
typedef struct {
    uint16_t fingerprint;
    uint8_t visits;
} aw_trace;

typedef TAILQ_HEAD(aw_rank, aw_transmitter) aw_rank;

typedef struct {
    LIST_HEAD(, aw_transmitter) buckets[AW_REGISTRY_BUCKETS];
    uint64_t hash_key;
    aw_rank established; /* each with the longest silent first */
    aw_rank newcomers;
    size_t established_count;
    size_t newcomer_count;
    uint64_t arrivals; /* addresses added so far */
    aw_trace traces[AW_REGISTRY_TRACES];
} aw_registry;

void aw_registry_start(aw_registry *registry);

aw_transmitter *aw_registry_find(const aw_registry *registry, const aw_address *address);

/* Adds a newcomer. Returns NULL if memory runs out. */
aw_transmitter *aw_registry_add(aw_registry *registry, const aw_address *address);
void aw_registry_remove(aw_registry *registry, aw_transmitter *transmitter);

/* It has just been heard. */
void aw_registry_touch(aw_registry *registry, aw_transmitter *transmitter);
void aw_registry_set_established(aw_registry *registry, aw_transmitter *transmitter,
                                 bool established);

/* The newcomer that should make room for another. There is at least one. */
aw_transmitter *aw_registry_weakest_newcomer(aw_registry *registry, int64_t now_ns);

/* Goes through them all, the established first. NULL comes before the first and after the last. */
aw_transmitter *aw_registry_next(const aw_registry *registry, const aw_transmitter *transmitter);
