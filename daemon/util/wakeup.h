/* Lets threads sleep until others have news. Signalling costs no system call while nobody sleeps.
 */
#pragma once

#include <stdatomic.h>
#include <stdbool.h>

/* Starts as zeros. */
typedef struct {
    atomic_uint word; /* odd while someone may sleep; each signal that wakes changes it */
} aw_wakeup;

/* Returns once `ready` is true. It must read sequentially consistent atomics, and whoever makes it
 * true must then signal. */
void aw_wakeup_wait(aw_wakeup *wakeup, bool (*ready)(void *context), void *context);

/* Wakes every sleeper. */
void aw_wakeup_signal(aw_wakeup *wakeup);

/* Wakes no more than so many, for news that any one of them can deal with. Only for a wakeup that
 * one thread does all the signalling of. */
void aw_wakeup_signal_for(aw_wakeup *wakeup, int sleepers);
