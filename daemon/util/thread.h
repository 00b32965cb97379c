/* A thread whose CPU time and signs of life another thread can read. */
#pragma once

#include <pthread.h>
#include <stdalign.h>
#include <stdatomic.h>
#include <stdint.h>
#include <time.h>

#include "daemon/util/wakeup.h"
#include "dsp/error.h"

enum { AW_CACHE_LINE = 64 };

/* Starts as zeros. */
typedef struct {
    alignas(AW_CACHE_LINE) atomic_uint beats; /* odd while it sleeps, and once it has ended */
    atomic_llong final_cpu_ns;
    void (*run)(void *context);
    void *context;
    pthread_t handle;
    clockid_t cpu_clock;
    bool joinable;
    unsigned beats_seen;
    unsigned checks_stuck;
} aw_thread;

/* The thread takes no signals, and treats denormal numbers as zero: the tail of a filter's
 * response to silence would otherwise run a hundred times slower. */
bool aw_thread_start(aw_thread *thread, const char *name, void (*run)(void *context), void *context,
                     aw_error *error);

/* Does nothing if it was never started. */
void aw_thread_join(aw_thread *thread);

/* Called by the thread itself after each piece of work. */
static inline void aw_thread_beat(aw_thread *thread)
{
    atomic_store_explicit(&thread->beats,
                          atomic_load_explicit(&thread->beats, memory_order_relaxed) + 2,
                          memory_order_relaxed);
}

/* aw_wakeup_wait(), during which the thread does not count as stuck. */
void aw_thread_sleep(aw_thread *thread, aw_wakeup *wakeup, bool (*ready)(void *context),
                     void *context);

/* For how many calls in a row the thread has been awake without a beat. */
unsigned aw_thread_check(aw_thread *thread);

double aw_thread_cpu_s(const aw_thread *thread);
