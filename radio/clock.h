/* The system's clocks. Waits go by the steady one, which a step of the wall clock does not move. */
#pragma once

#include <stddef.h>
#include <stdint.h>
#include <time.h>

/* No read waits longer, so that its thread notices a request to stop. */
enum { AW_MAX_WAIT_MS = 100 };

double aw_clock_now_s(void);

/* The same without the slewing that keeps the host's time right, for holding a radio's crystal
 * against the host's. It has another origin. */
double aw_clock_unslewed_s(void);

/* Nanoseconds by any of the system's clocks, or zero if there is no such clock. */
int64_t aw_read_clock_ns(clockid_t clock);

/* The two clocks at one moment. */
typedef struct {
    int64_t wall_ns;
    int64_t steady_ns;
} aw_instant;

aw_instant aw_instant_now(void);

/* The CPU time that this process has used. */
double aw_clock_process_cpu_s(void);

/* Sleeps until then, but for AW_MAX_WAIT_MS at most. */
void aw_clock_wait_until(double time_s);

/* Releases samples no sooner than a radio would deliver them. Starts as all zeros. */
typedef struct {
    double start_s;
    uint64_t released;
} aw_pacer;

/* How many samples, at most `capacity`, to release at a time. */
size_t aw_pacer_block(double sample_rate_hz, size_t capacity);

/* Waits until `count` more samples are due. */
void aw_pacer_release(aw_pacer *pacer, double sample_rate_hz, size_t count);
