/* Lets threads sleep until others have news. Ringing costs no system call while nobody sleeps. */
#pragma once

#include <stdatomic.h>
#include <stdbool.h>

/* Starts as zeros. */
typedef struct {
    atomic_uint word; /* odd while someone may sleep; each ring that wakes changes it */
} aw_bell;

/* Returns once `ready` is true. It must read sequentially consistent atomics, and whoever makes it
 * true must then ring. */
void aw_bell_wait(aw_bell *bell, bool (*ready)(void *context), void *context);

/* Wakes every sleeper. */
void aw_bell_ring(aw_bell *bell);

/* Wakes no more than so many, for news that any one of them can deal with. Only for a bell that
 * one thread does all the ringing of. */
void aw_bell_ring_for(aw_bell *bell, int sleepers);
