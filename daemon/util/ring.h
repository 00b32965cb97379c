/* A circular buffer whose memory is mapped twice in a row, so that any span of it is contiguous. */
#pragma once

#include <stddef.h>
#include <stdint.h>

#include "dsp/error.h"

typedef struct {
    char *memory;
    size_t item_bytes;
    int64_t capacity; /* in items */
} aw_ring;

/* Holds at least `capacity` items, all zeros. `item_bytes` is a power of two. */
bool aw_ring_create(aw_ring *ring, size_t capacity, size_t item_bytes, aw_error *error);

/* Also takes a ring that is all zeros. */
void aw_ring_destroy(aw_ring *ring);

/* Takes the page faults now, so that a thread with a deadline need not. */
void aw_ring_touch(aw_ring *ring);

/* The item at any position of the stream, negative ones included. `capacity` items follow it. */
static inline void *aw_ring_at(const aw_ring *ring, int64_t position)
{
    const int64_t index = position % ring->capacity;
    return ring->memory + (size_t)(index < 0 ? index + ring->capacity : index) * ring->item_bytes;
}
