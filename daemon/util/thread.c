#include "daemon/util/thread.h"

#include <signal.h>
#include <string.h>

#if defined(__SSE__)
#include <xmmintrin.h>
#elif defined(__aarch64__)
#include <fpu_control.h>
#endif

#include "radio/clock.h"

/* The usual default, whatever the limits say. A worker needs 0.3 MiB, and a driver may need more.
 */
enum { STACK_BYTES = 8 << 20 };

static void flush_denormals_to_zero(void)
{
#if defined(__SSE__)
    const unsigned denormals_are_zero = 1U << 6;
    _mm_setcsr(_mm_getcsr() | _MM_FLUSH_ZERO_ON | denormals_are_zero);
#elif defined(__aarch64__)
    const fpu_control_t flush_to_zero = 1U << 24;
    fpu_control_t control;
    _FPU_GETCW(control);
    _FPU_SETCW(control | flush_to_zero);
#endif
}

static void *enter(void *argument)
{
    aw_thread *thread = argument;
    flush_denormals_to_zero();
    thread->run(thread->context);
    atomic_store(&thread->final_cpu_ns, aw_read_clock_ns(CLOCK_THREAD_CPUTIME_ID));
    atomic_fetch_or(&thread->beats, 1);
    return NULL;
}

bool aw_thread_start(aw_thread *thread, const char *name, void (*run)(void *context), void *context,
                     aw_error *error)
{
    thread->run = run;
    thread->context = context;
    sigset_t all, before;
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &before);
    pthread_attr_t attributes;
    pthread_attr_init(&attributes);
    pthread_attr_setstacksize(&attributes, STACK_BYTES);
    const int problem = pthread_create(&thread->handle, &attributes, enter, thread);
    pthread_attr_destroy(&attributes);
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    if (problem != 0)
        return aw_fail(error,
                       "cannot start the %s thread: %s; lower --workers or raise the "
                       "process's limits",
                       name, strerror(problem));
    thread->joinable = true;
    /* These fail only if the thread has already ended, and then neither is needed. */
    pthread_setname_np(thread->handle, name);
    pthread_getcpuclockid(thread->handle, &thread->cpu_clock);
    return true;
}

void aw_thread_join(aw_thread *thread)
{
    if (thread->joinable)
        pthread_join(thread->handle, NULL);
    thread->joinable = false;
}

void aw_thread_sleep(aw_thread *thread, aw_wakeup *wakeup, bool (*ready)(void *context),
                     void *context)
{
    atomic_fetch_add_explicit(&thread->beats, 1, memory_order_relaxed);
    aw_wakeup_wait(wakeup, ready, context);
    atomic_fetch_add_explicit(&thread->beats, 1, memory_order_relaxed);
}

unsigned aw_thread_check(aw_thread *thread)
{
    const unsigned beats = atomic_load_explicit(&thread->beats, memory_order_relaxed);
    const bool stuck = thread->joinable && beats % 2 == 0 && beats == thread->beats_seen;
    thread->beats_seen = beats;
    thread->checks_stuck = stuck ? thread->checks_stuck + 1 : 0;
    return thread->checks_stuck;
}

double aw_thread_cpu_s(const aw_thread *thread)
{
    /* In this order, because the clock goes away with the thread. */
    const int64_t running_ns = thread->joinable ? aw_read_clock_ns(thread->cpu_clock) : 0;
    const int64_t final_ns = atomic_load(&thread->final_cpu_ns);
    return 1e-9 * (double)(final_ns > 0 ? final_ns : running_ns);
}
