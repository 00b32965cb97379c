/* setrlimit() would do, but libraries go on after an allocation fails, and a sanitizer or a service
 * manager may forbid it. */
#include "radio/file/matlab/watchdog.h"

#include <fcntl.h>
#include <signal.h>
#include <string.h>
#include <sys/time.h>
#include <unistd.h>

#include "radio/file/matlab/protocol.h"

enum { TICKS_A_SECOND = 200 };

static struct {
    int statm;
    long max_pages;
    aw_error too_large, too_slow;
} limits;

static volatile sig_atomic_t ticks;

/* The second number in /proc/self/statm. */
static long resident_pages(void)
{
    char text[64];
    const ssize_t length =
        lseek(limits.statm, 0, SEEK_SET) == 0 ? read(limits.statm, text, sizeof text) : 0;
    long pages = 0;
    for (ssize_t i = 0, field = 0; i < length && field < 2; i++) {
        if (text[i] == ' ')
            field++;
        else if (field == 1)
            pages = 10 * pages + (text[i] - '0');
    }
    return pages;
}

static void on_tick(int signal_number)
{
    (void)signal_number;
    const bool too_large = resident_pages() > limits.max_pages;
    if (!too_large && ++ticks < AW_MATLAB_MAX_STEP_S * TICKS_A_SECOND)
        return;
    const char *line = too_large ? limits.too_large.text : limits.too_slow.text;
    _exit(write(AW_MATLAB_ERROR_DESCRIPTOR, line, strlen(line)) < 0 ? 2 : 1);
}

void aw_matlab_watchdog_start(const char *name)
{
    static const char remedy[] = "save the samples alone, with save -v7.3";
    aw_fail(&limits.too_large, "%s takes more than the limit of %d MiB of memory to read; %s", name,
            AW_MATLAB_MAX_MEMORY_MIB, remedy);
    aw_fail(&limits.too_slow, "%s takes more than the limit of %d s to unpack; %s", name,
            AW_MATLAB_MAX_STEP_S, remedy);
    limits.statm = open("/proc/self/statm", O_RDONLY | O_CLOEXEC);
    limits.max_pages =
        resident_pages() + ((long)AW_MATLAB_MAX_MEMORY_MIB << 20) / sysconf(_SC_PAGESIZE);
    (void)sigaction(SIGPROF, &(struct sigaction){.sa_handler = on_tick, .sa_flags = SA_RESTART},
                    NULL);
    const struct timeval tick = {.tv_usec = 1000000 / TICKS_A_SECOND};
    (void)setitimer(ITIMER_PROF, &(struct itimerval){tick, tick}, NULL);
}

void aw_matlab_watchdog_start_step(void)
{
    ticks = 0;
}
