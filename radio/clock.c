#include "radio/clock.h"

#include <math.h>
#include <time.h>

enum { LONGEST_READING_NS = 5000000 };

/* Short enough for a prompt receiver, long enough that waking costs little. */
static const double block_s = 0.25e-3;

/* A stall longer than this, such as a stopped process, is not made up for with a rush. */
static const double max_arrears_s = 0.1;

static double read_clock_s(clockid_t clock)
{
    struct timespec now;
    (void)clock_gettime(clock, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

double aw_clock_now_s(void)
{
    return read_clock_s(CLOCK_MONOTONIC);
}

double aw_clock_unslewed_s(void)
{
    return read_clock_s(CLOCK_MONOTONIC_RAW);
}

double aw_clock_process_cpu_s(void)
{
    return read_clock_s(CLOCK_PROCESS_CPUTIME_ID);
}

void aw_clock_wait_until(double time_s)
{
    const double wait_s = fmin(time_s - aw_clock_now_s(), 1e-3 * AW_MAX_WAIT_MS);
    if (wait_s > 0)
        (void)nanosleep(&(struct timespec){.tv_nsec = (long)(1e9 * wait_s)}, NULL);
}

size_t aw_pacer_block(double sample_rate_hz, size_t capacity)
{
    return (size_t)fmin((double)capacity, ceil(sample_rate_hz * block_s));
}

void aw_pacer_release(aw_pacer *pacer, double sample_rate_hz, size_t count)
{
    const double now_s = aw_clock_now_s();
    if (pacer->released == 0 ||
        now_s > pacer->start_s + (double)pacer->released / sample_rate_hz + max_arrears_s)
        *pacer = (aw_pacer){.start_s = now_s};
    pacer->released += count;
    aw_clock_wait_until(pacer->start_s + (double)pacer->released / sample_rate_hz);
}

int64_t aw_read_clock_ns(clockid_t clock)
{
    struct timespec time;
    return clock_gettime(clock, &time) == 0 ? (int64_t)time.tv_sec * 1000000000 + time.tv_nsec : 0;
}

aw_instant aw_instant_now(void)
{
    /* Being preempted between the two readings would look like a jump of the wall clock. */
    aw_instant now;
    do {
        now.steady_ns = aw_read_clock_ns(CLOCK_MONOTONIC);
        now.wall_ns = aw_read_clock_ns(CLOCK_REALTIME);
    } while (aw_read_clock_ns(CLOCK_MONOTONIC) - now.steady_ns > LONGEST_READING_NS);
    return now;
}
