#include "tools/command/terminal.h"

#include <errno.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "daemon/options/command_line.h"
#include "daemon/util/log.h"
#include "radio/clock.h"

/* timeout(1) sends its signal twice, which is no sign of impatience. */
static const int64_t echo_ns = 200000000;

static atomic_llong interrupted_at_ns; /* zero until then */

static void note_interrupt(int signal_number)
{
    const int64_t now_ns = aw_read_clock_ns(CLOCK_MONOTONIC);
    long long first_ns = 0;
    if (!atomic_compare_exchange_strong(&interrupted_at_ns, &first_ns, now_ns) &&
        now_ns - first_ns > echo_ns) {
        (void)signal(signal_number, SIG_DFL);
        (void)raise(signal_number);
    }
}

void aw_catch_interrupts(void)
{
    const struct sigaction action = {.sa_handler = note_interrupt, .sa_flags = SA_RESTART};
    sigaction(SIGINT, &action, NULL);
    sigaction(SIGTERM, &action, NULL);
}

bool aw_interrupted(void)
{
    return atomic_load(&interrupted_at_ns) != 0;
}

bool aw_print_record(const aw_record *record)
{
    char usual[16384];
    const size_t length = aw_record_line_length(record);
    char *line = length <= sizeof usual ? usual : malloc(length);
    if (!line)
        return false;
    aw_record_write_line(record, line);
    const bool written = fwrite(line, 1, length, stdout) == length;
    if (line != usual)
        free(line);
    return written;
}

bool aw_open_capture(aw_pcap **pcap, const aw_pcap_config *config, bool json, aw_error *error)
{
    if (!aw_pcap_check(config, error))
        return false;
    if (aw_pcap_is_stdout(config) && (json || isatty(STDOUT_FILENO)))
        return aw_fail(error, "--pcap - cannot share standard output with %s; give --pcap a file",
                       json ? "--json" : "a terminal");
    *pcap = config->path ? aw_pcap_open(config, error) : NULL;
    return *pcap || !config->path;
}

int aw_finish_output(int status)
{
    errno = 0;
    if (fflush(stdout) == 0 && !ferror(stdout))
        return status;
    aw_log(AW_LOG_ERROR, "cannot write to standard output: %s; check where it leads",
           errno ? strerror(errno) : "a write failed");
    return AW_EXIT_FAILED;
}
