#include "daemon/util/log.h"

#include <errno.h>
#include <inttypes.h>
#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "radio/clock.h"
#include "radio/text.h"

enum { MESSAGE_BYTES = 768, BURST_LINES = 5, LINE_COST_S = 60 };

static struct {
    void (*sink)(void *context, const char *line, size_t length);
    void *context;
} diversion;

/* Children inherit the variable, so it counts only if it names our own standard error. */
static bool journal_is_listening(void)
{
    const char *stream = getenv("JOURNAL_STREAM");
    struct stat status;
    if (!stream || fstat(STDERR_FILENO, &status) != 0)
        return false;
    char ours[48];
    (void)snprintf(ours, sizeof ours, "%ju:%ju", (uintmax_t)status.st_dev,
                   (uintmax_t)status.st_ino);
    return strcmp(stream, ours) == 0;
}

__attribute__((format(printf, 3, 0))) static void emit(aw_log_level level, uint64_t suppressed,
                                                       const char *format, va_list arguments)
{
    char prefix[64], message[MESSAGE_BYTES], suffix[64] = "";
    if (journal_is_listening())
        (void)snprintf(prefix, sizeof prefix, "<%d>", (int)level);
    else
        (void)snprintf(prefix, sizeof prefix, "%.40s: %s", program_invocation_short_name,
                       level == AW_LOG_WARNING ? "warning: " : "");
    (void)vsnprintf(message, sizeof message, format, arguments);
    aw_text_make_printable(message);
    if (suppressed > 0)
        (void)snprintf(suffix, sizeof suffix, " (%" PRIu64 " more like it not shown)", suppressed);

    char line[sizeof prefix + sizeof message + sizeof suffix];
    const int length = snprintf(line, sizeof line, "%s%s%s\n", prefix, message, suffix);
    if (diversion.sink)
        diversion.sink(diversion.context, line, (size_t)length);
    else
        (void)fputs(line, stderr);
}

void aw_log(aw_log_level level, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    emit(level, 0, format, arguments);
    va_end(arguments);
}

void aw_log_divert(void (*sink)(void *context, const char *line, size_t length), void *context)
{
    diversion.sink = sink;
    diversion.context = context;
}

void aw_log_limited(aw_log_limit *limit, aw_log_level level, const char *format, ...)
{
    const double now_s = aw_clock_now_s();
    if (limit->debt_until_s - now_s > (BURST_LINES - 1) * LINE_COST_S) {
        limit->suppressed++;
        return;
    }
    limit->debt_until_s = fmax(limit->debt_until_s, now_s) + LINE_COST_S;
    va_list arguments;
    va_start(arguments, format);
    emit(level, limit->suppressed, format, arguments);
    va_end(arguments);
    limit->suppressed = 0;
}
